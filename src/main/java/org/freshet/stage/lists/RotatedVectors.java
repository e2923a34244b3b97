package org.freshet.stage.lists;

import java.io.IOException;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.util.IOSupplier;
import org.freshet.quantize.RandomRotation;

/** Vectors as rotated differences from a mean, for one thread. */
interface RotatedVectors {
  /** Fills an array of the padded length. */
  void read(int ord, float[] rotated) throws IOException;

  /** Gives each thread its own view of some vectors. */
  static IOSupplier<RotatedVectors> of(FloatVectorValues vectors, float[] mean) {
    return () -> {
      FloatVectorValues own = vectors.copy();
      RandomRotation rotation = new RandomRotation(mean.length);
      return (ord, rotated) -> rotation.apply(own.vectorValue(ord), mean, rotated);
    };
  }
}
