package org.freshet.tools.load;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Base64;

/**
 * Vectors as the bytes of their floats, or as base64 of those. OpenAI and NumPy put the low byte
 * first and Elasticsearch the high one. In the wrong order, the floats have wild magnitudes.
 */
final class PackedFloats {
  private static final float LEAST_LIKELY = 1e-9f;
  private static final float MOST_LIKELY = 1e6f;
  private static final double LIKELY_SHARE = 0.9;

  /** Of two floats. */
  private static final int LEAST_CHARS = 12;

  private PackedFloats() {}

  /** Whether a text has the length and the characters of floats in base64. */
  static boolean isBase64(String text) {
    int end = text.length() - (text.endsWith("==") ? 2 : text.endsWith("=") ? 1 : 0);
    if (text.length() < LEAST_CHARS || text.length() % 4 != 0 || end * 3L / 4 % Float.BYTES != 0) {
      return false;
    }
    return text.chars()
        .limit(end)
        .allMatch(c -> c == '+' || c == '/' || (c < 128 && Character.isLetterOrDigit(c)));
  }

  /** The vector in a text for which {@link #isBase64} holds. */
  static float[] read(String base64) throws BadRowException {
    return read(Base64.getDecoder().decode(base64), "base64");
  }

  static float[] read(byte[] bytes) throws BadRowException {
    return read(bytes, "bytes");
  }

  static float[] floats(byte[] bytes, ByteOrder order) {
    float[] vector = new float[bytes.length / Float.BYTES];
    ByteBuffer.wrap(bytes).order(order).asFloatBuffer().get(vector);
    return vector;
  }

  private static float[] read(byte[] bytes, String form) throws BadRowException {
    float[] little = floats(bytes, ByteOrder.LITTLE_ENDIAN);
    float[] big = floats(bytes, ByteOrder.BIG_ENDIAN);
    int likelyLittle = likely(little);
    int likelyBig = likely(big);
    if (bytes.length % Float.BYTES != 0
        || Math.max(likelyLittle, likelyBig) < LIKELY_SHARE * little.length) {
      throw new BadRowException(
          "the vector's %s should hold 32-bit floats; write any others as a list of numbers"
              .formatted(form));
    }
    if (likelyLittle == likelyBig && !Arrays.equals(little, big)) {
      throw new BadRowException(
          "the vector's %s may hold floats in either byte order; write it as a list of numbers"
              .formatted(form));
    }
    return likelyLittle > likelyBig ? little : big;
  }

  private static int likely(float[] vector) {
    int count = 0;
    for (float number : vector) {
      float size = Math.abs(number);
      count += size == 0 || (size >= LEAST_LIKELY && size <= MOST_LIKELY) ? 1 : 0;
    }
    return count;
  }
}
