package org.freshet.search;

import java.io.IOException;
import org.apache.lucene.search.VectorScorer;

/** Compares a {@link Target} with the most exact stored form of the vector at the iterator. */
interface Comparison extends VectorScorer {
  /** The similarity, or the distance, in double precision. */
  double value(Metric metric) throws IOException;

  /** Whether the radius holds the {@link #value}, which this seldom has to work out. */
  boolean isWithin(Radius radius) throws IOException;

  /** Whether the vector is the target, bit for bit. */
  boolean isCopy() throws IOException;
}
