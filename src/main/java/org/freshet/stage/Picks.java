package org.freshet.stage;

import org.freshet.Internal;
import org.freshet.quantize.Rows;

/** The codes of one batch that may be results. It is filled again for each batch. */
@Internal
public final class Picks {
  /** Where in the batch each is. */
  public final int[] places = new int[Rows.MAX_BATCH];

  /** The least distance that each may have. */
  public final float[] lowerBounds = new float[Rows.MAX_BATCH];

  public int count;
}
