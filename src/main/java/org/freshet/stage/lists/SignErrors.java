package org.freshet.stage.lists;

import org.freshet.quantize.SignTable;
import org.freshet.stage.Confidence;

/**
 * How far one query's estimates from the sign codes of one codebook may be off.
 *
 * @param ofTable the most that the table is off by for a centroid of length 1
 * @param ofProduct the square of the most that it is off by in a product with signs
 */
record SignErrors(boolean innerProduct, float ofTable, float ofProduct) {
  /**
   * The variance of a product with signs, over the squares of the factor and of the query's
   * distance from the centroid. This is that of normal residuals.
   */
  private static final float SIGN_VARIANCE = (float) (1 - 2 / Math.PI);

  static SignErrors of(Codebook.Header header, SignTable table) {
    float variance = Confidence.PRECISE * Confidence.PRECISE * table.variance();
    return new SignErrors(
        header.innerProduct(),
        (header.innerProduct() ? 1 : 2) * (float) Math.sqrt(variance),
        variance * header.centroids().layout().padded());
  }

  /** The error in the distance of a centroid of some length, which all its codes share. */
  float margin(float length) {
    return ofTable * length;
  }

  /** A code's own error over its factor, in so many standard deviations. */
  float marginByFactor(float distance, float margin, float z) {
    double ofSigns = SIGN_VARIANCE * (innerProduct ? 1 : (double) Math.abs(distance) + margin);
    return (float) Math.sqrt(z * z * ofSigns + ofProduct);
  }
}
