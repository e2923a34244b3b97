package org.freshet.stage;

import java.io.IOException;
import org.freshet.Internal;

/**
 * The distance beyond which no vector is a result: a radius, or that of the k-th best final score.
 * It never goes by estimates, so it only falls, and what it has ruled out stays ruled out.
 */
@Internal
public interface Threshold {
  /** In the query's geometry; infinite until there are k results. */
  float get();

  /** About the greatest measured distance of a code whose vector may still be a result. */
  float withErrors();

  /** Scores the candidates that will probably lower it. */
  void tighten() throws IOException;

  /** Whether the search is to end now. Work that may be long asks. */
  boolean isStopped();
}
