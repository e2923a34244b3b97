package org.freshet.elasticsearch.pairs.model;

import java.io.IOException;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.Internal;

/**
 * The value that a document is sorted by.
 *
 * @param greatest whether that is the greatest of the field's values, and not the least
 */
@Internal
public record SortKey(String field, boolean greatest) implements Writeable {
  public SortKey(StreamInput in) throws IOException {
    this(in.readString(), in.readBoolean());
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(field);
    out.writeBoolean(greatest);
  }
}
