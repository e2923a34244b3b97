package org.freshet.search;

import java.io.IOException;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.DoubleValues;
import org.apache.lucene.search.DoubleValuesSource;
import org.apache.lucene.search.IndexSearcher;

/** The factors of a {@link Decay}, as Lucene's values. */
final class DecayValues extends DoubleValuesSource {
  private final Decay decay;

  DecayValues(Decay decay) {
    this.decay = decay;
  }

  @Override
  public DoubleValues getValues(LeafReaderContext segment, DoubleValues scores) throws IOException {
    Decay.OfDocs factors = decay.in(segment);
    return new DoubleValues() {
      private double factor;

      @Override
      public boolean advanceExact(int doc) throws IOException {
        factor = factors.factor(doc);
        return true;
      }

      @Override
      public double doubleValue() {
        return factor;
      }
    };
  }

  @Override
  public boolean needsScores() {
    return false;
  }

  @Override
  public DoubleValuesSource rewrite(IndexSearcher searcher) {
    return this;
  }

  @Override
  public boolean isCacheable(LeafReaderContext segment) {
    return false;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof DecayValues that && decay.equals(that.decay);
  }

  @Override
  public int hashCode() {
    return decay.hashCode();
  }

  @Override
  public String toString() {
    return "decay of [" + decay.field() + "]";
  }
}
