package org.freshet.elasticsearch.router.train;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.freshet.elasticsearch.common.DenseField;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.common.job.Step;
import org.freshet.elasticsearch.common.job.StoredVectors;

/**
 * A part of a random sample: the vectors whose lot, which is even from 0 to 1, lies in a span. A
 * sample comes in slices so that no message is large.
 */
record Slice(String field, double from, double to) implements Step<Slice.Drawn> {
  static final String NAME = "slice";

  /** What one shard has in the slice, and how many vectors it has in all. */
  static final class Drawn extends ActionResponse {
    final List<float[]> vectors;
    final long total;

    /** The numbers in a vector, or 0 if it has none. */
    final int dims;

    Drawn(List<float[]> vectors, long total, int dims) {
      this.vectors = vectors;
      this.total = total;
      this.dims = dims;
    }

    Drawn(StreamInput in) throws IOException {
      this(in.readCollectionAsList(StreamInput::readFloatArray), in.readVLong(), in.readVInt());
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      out.writeCollection(vectors, StreamOutput::writeFloatArray);
      out.writeVLong(total);
      out.writeVInt(dims);
    }
  }

  Slice(StreamInput in) throws IOException {
    this(in.readString(), in.readDouble(), in.readDouble());
  }

  @Override
  public String wireName() {
    return NAME;
  }

  @Override
  public Optional<Drawn> run(Shard shard) throws IOException {
    DenseField mapped = shard.denseField(field).filter(own -> !own.takesBytes()).orElse(null);
    return mapped == null
        ? Optional.empty()
        : Optional.of(draw(new StoredVectors(shard, mapped), shard.key().hashCode()));
  }

  /** {@code seed} tells the shard from others. */
  Drawn draw(StoredVectors stored, long seed) throws IOException {
    List<float[]> vectors = new ArrayList<>();
    long[] total = {0};
    stored.forEach(
        (doc, vector) -> {
          double lot = new SplittableRandom((seed << Integer.SIZE) + doc).nextDouble();
          if (lot >= from && lot < to) {
            vectors.add(vector.get().clone());
          }
          total[0]++;
        });
    return new Drawn(vectors, total[0], stored.length());
  }

  @Override
  public Drawn readAnswer(StreamInput in) throws IOException {
    return new Drawn(in);
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(field);
    out.writeDouble(from);
    out.writeDouble(to);
  }
}
