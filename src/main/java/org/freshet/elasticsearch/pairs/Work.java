package org.freshet.elasticsearch.pairs;

import java.io.IOException;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;

/**
 * One step of a join or a grouping, which is sent to every shard of a side.
 *
 * @param <R> what a shard answers
 */
sealed interface Work<R extends Writeable> extends Writeable
    permits Describe, Read, Match, Link, Name {
  /** The shard's answer, or null if it has no part in this. */
  R run(Shard shard) throws IOException;

  R readAnswer(StreamInput in) throws IOException;

  static void write(StreamOutput out, Work<?> work) throws IOException {
    out.writeString(
        switch (work) {
          case Describe _ -> "describe";
          case Read _ -> "read";
          case Match _ -> "match";
          case Link _ -> "link";
          case Name _ -> "name";
        });
    work.writeTo(out);
  }

  static Work<?> read(StreamInput in) throws IOException {
    String kind = in.readString();
    return switch (kind) {
      case "describe" -> new Describe(in);
      case "read" -> new Read(in);
      case "match" -> new Match(in);
      case "link" -> new Link(in);
      case "name" -> new Name(in);
      default ->
          throw new IOException("unknown step [" + kind + "]; has this node an older Freshet?");
    };
  }
}
