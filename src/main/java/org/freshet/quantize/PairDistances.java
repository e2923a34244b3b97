package org.freshet.quantize;

import java.io.IOException;
import org.freshet.Internal;

/** Approximate squared distances between stored vectors: symmetric, and never negative. */
@Internal
public interface PairDistances extends Distances {
  /** Makes the vector at {@code ord} the point that distances are measured from. */
  void from(int ord) throws IOException;
}
