package org.freshet.quantize;

import org.freshet.Internal;

/**
 * What a vector is made of. Indexes see every kind as floats, and scores come from the kind itself.
 */
@Internal
public enum Elements {
  FLOAT,
  /** Floats of which only the upper 16 bits are kept. */
  BFLOAT16,
  BYTE,
  /**
   * Eight to a byte. As floats they lie one apart, so a squared distance is the Hamming distance.
   */
  BIT;

  /** Whether Lucene holds them as bytes. */
  public boolean areBytes() {
    return this == BYTE || this == BIT;
  }

  /** How many floats a vector stands for that has so many dimensions in Lucene. */
  public int floats(int dimension) {
    return this == BIT ? dimension * Byte.SIZE : dimension;
  }

  /** Writes a vector of bytes or bits as floats. */
  public float[] widen(byte[] vector, float[] floats) {
    if (this == BIT) {
      for (int i = 0; i < floats.length; i++) {
        floats[i] = ((vector[i >> 3] >> (i & 7)) & 1) - 0.5f;
      }
    } else {
      for (int i = 0; i < floats.length; i++) {
        floats[i] = vector[i];
      }
    }
    return floats;
  }

  /** The upper 16 bits of the nearest bfloat16. A tie goes to the even one. */
  public static short toBFloat16(float value) {
    int bits = Float.floatToRawIntBits(value);
    return (short) ((bits + Short.MAX_VALUE + ((bits >>> Short.SIZE) & 1)) >>> Short.SIZE);
  }

  /** The float that such bits stand for. */
  public static float fromBFloat16(short bits) {
    return Float.intBitsToFloat(bits << Short.SIZE);
  }
}
