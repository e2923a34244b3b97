package org.freshet.search;

import java.io.IOException;
import java.util.Objects;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.DoubleValuesSource;
import org.apache.lucene.search.join.BitSetProducer;
import org.freshet.Internal;

/**
 * Multiplies each score by a factor that falls with the distance of the document's date from an
 * origin. A document with several dates goes by the nearest, and one with none has the factor 1.
 *
 * @param field has numeric doc values, in the unit of the other members
 * @param offset the distance up to which the factor is 1
 * @param scale how far beyond that it has fallen to {@code decay}
 * @param holders if the dates are on documents above the nested vectors, those; else null
 */
public record Decay(
    String field,
    Curve curve,
    long origin,
    double offset,
    double scale,
    double decay,
    BitSetProducer holders) {
  /** How the factor falls. */
  public enum Curve {
    EXP,
    GAUSS,
    LINEAR
  }

  /** Gives the factors of a segment's documents, best in ascending order. For one thread. */
  interface OfDocs {
    double factor(int doc) throws IOException;
  }

  /** Throws {@link IllegalArgumentException} for a value that is not allowed. */
  public Decay {
    Objects.requireNonNull(field, "field");
    Objects.requireNonNull(curve, "curve");
    if (!(offset >= 0 && scale > 0 && decay > 0 && decay < 1)) {
      throw new IllegalArgumentException(
          "a decay needs an [offset] of 0 or more, a [scale] above 0 and a [decay] between 0 and 1, but has [%s], [%s] and [%s]"
              .formatted(offset, scale, decay));
    }
  }

  /** Halves the scores for each {@code halfLife} between a document's date and the origin. */
  public static Decay of(String field, long origin, double halfLife) {
    return new Decay(field, Curve.EXP, origin, 0, halfLife, 0.5, null);
  }

  /** The greatest factor of any date from one to another. */
  double greatest(long earliest, long latest) {
    double gap = Math.max((double) earliest - origin, (double) origin - latest);
    double scales = Math.max(gap - offset, 0) / scale;
    return switch (curve) {
      case EXP -> Math.exp(Math.log(decay) * scales);
      case GAUSS -> Math.exp(Math.log(decay) * scales * scales);
      case LINEAR -> Math.max(1 - (1 - decay) * scales, 0);
    };
  }

  OfDocs in(LeafReaderContext segment) throws IOException {
    DocDates dates = new DocDates(segment, field, holders);
    return doc -> {
      int count = dates.moveTo(doc);
      double factor = count == 0 ? 1 : 0;
      for (int i = 0; i < count; i++) {
        factor = Math.max(factor, greatest(dates.get(i), dates.get(i)));
      }
      return factor;
    };
  }

  /** The factors, for a query that scores its matches without a search. */
  @Internal
  public DoubleValuesSource factors() {
    return new DecayValues(this);
  }
}
