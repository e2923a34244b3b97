package org.freshet.elasticsearch.common.job;

import java.io.IOException;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.WireVersions;

/**
 * Some kinds of {@link Step}, and their wire form: the {@linkplain WireVersions version} and the
 * name, then the members.
 *
 * @param readers by {@link Step#wireName}
 */
@Internal
public record Steps(Map<String, Writeable.Reader<Step<?>>> readers) {
  private static final String VERSION = "v" + WireVersions.CURRENT + "/";

  /** The kinds of both. Throws if two have one name. */
  public Steps and(Steps other) {
    return new Steps(
        Stream.concat(readers.entrySet().stream(), other.readers.entrySet().stream())
            .collect(Collectors.toUnmodifiableMap(Map.Entry::getKey, Map.Entry::getValue)));
  }

  public static void write(StreamOutput out, Step<?> step) throws IOException {
    out.writeString(VERSION + step.wireName());
    step.writeTo(out);
  }

  public Step<?> read(StreamInput in) throws IOException {
    String name = in.readString();
    Writeable.Reader<Step<?>> reader =
        name.startsWith(VERSION) ? readers.get(name.substring(VERSION.length())) : null;
    if (reader == null) {
      throw new IOException(
          "the step [%s] comes from another release of Freshet; finish the upgrade first"
              .formatted(name));
    }
    return reader.read(in);
  }
}
