package org.freshet.elasticsearch.pairs.shard;

import java.io.IOException;
import java.util.Objects;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.freshet.elasticsearch.pairs.model.Batch;
import org.freshet.elasticsearch.pairs.model.Criterion;
import org.freshet.elasticsearch.pairs.model.Partners;
import org.freshet.elasticsearch.pairs.model.Position;

/** The wire form of a {@link Step}: its name, then its members. */
final class Steps {
  private Steps() {}

  static void write(StreamOutput out, Step<?> step) throws IOException {
    out.writeString(step.wireName());
    step.writeTo(out);
  }

  static Step<?> read(StreamInput in) throws IOException {
    String name = in.readString();
    return switch (name) {
      case DescribeField.NAME -> new DescribeField(in);
      case ReadVectors.NAME -> new ReadVectors(in);
      case FindWithin.NAME -> readFind(in);
      case FindLinks.NAME -> new FindLinks(in);
      case FetchIds.NAME -> new FetchIds(in);
      default ->
          throw new IOException("unknown step [" + name + "]; has this node an older Freshet?");
    };
  }

  /** The two searches of a join share a name and a form, and differ in their criterion. */
  private static Step<Partners> readFind(StreamInput in) throws IOException {
    String field = in.readString();
    Criterion criterion = Criterion.read(in);
    Batch batch = new Batch(in);
    boolean self = in.readBoolean();
    Position resume =
        Objects.requireNonNullElse(in.readOptionalWriteable(Position::new), Position.START);
    int limit = in.readVInt();
    return switch (criterion) {
      case Criterion.Within within -> new FindWithin(field, within, batch, self, resume, limit);
      case Criterion.Nearest nearest -> new FindNearest(field, nearest, batch, self);
    };
  }
}
