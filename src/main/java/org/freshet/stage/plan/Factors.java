package org.freshet.stage.plan;

import java.io.IOException;
import org.freshet.Internal;

/** Multiplies the score of each document of a segment by a factor of at most 1. For one thread. */
@Internal
public interface Factors {
  /** Leaves the scores alone. */
  Factors NONE =
      new Factors() {
        @Override
        public float bound(int doc) {
          return 1;
        }

        @Override
        public float apply(int doc, float score) {
          return score;
        }
      };

  /** No less than a document's factor. It is quick to find. */
  float bound(int doc);

  /** What a document scores, given the score of its vector. */
  float apply(int doc, float score) throws IOException;
}
