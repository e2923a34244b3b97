package org.freshet.elasticsearch.pairs.model;

import java.io.IOException;
import java.util.Optional;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.Internal;
import org.freshet.search.Metric;
import org.freshet.search.Radius;

/**
 * What makes two documents a pair. On the wire it is a similarity if any, a k or else 0, and {@code
 * exact}.
 */
@Internal
public sealed interface Criterion extends Writeable {
  /** Whether no pair may be missed. */
  boolean exact();

  /** Throws {@link IllegalArgumentException} for a similarity that the metric cannot have. */
  Radius radius(Metric metric);

  /** Every document within a radius is a partner. */
  record Within(float similarity, boolean exact) implements Criterion {
    @Override
    public Radius radius(Metric metric) {
      return new Radius(metric, similarity);
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      out.writeOptionalFloat(similarity);
      out.writeVInt(0);
      out.writeBoolean(exact);
    }
  }

  /** The k nearest documents are partners, as far as they have the similarity. */
  record Nearest(int k, Optional<Float> similarity, boolean exact) implements Criterion {
    public Nearest {
      assert k > 0 : k;
    }

    @Override
    public Radius radius(Metric metric) {
      return similarity
          .map(least -> new Radius(metric, least))
          .orElseGet(() -> Radius.everything(metric));
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      out.writeOptionalFloat(similarity.orElse(null));
      out.writeVInt(k);
      out.writeBoolean(exact);
    }
  }

  /** Reads either kind. */
  static Criterion read(StreamInput in) throws IOException {
    Optional<Float> similarity = Optional.ofNullable(in.readOptionalFloat());
    int k = in.readVInt();
    boolean exact = in.readBoolean();
    return k == 0 ? new Within(similarity.orElseThrow(), exact) : new Nearest(k, similarity, exact);
  }
}
