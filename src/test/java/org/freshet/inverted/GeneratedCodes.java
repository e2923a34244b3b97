package org.freshet.inverted;

import java.lang.foreign.MemorySegment;
import java.util.Random;
import org.freshet.quantize.Pq;
import org.freshet.quantize.Rows;

/** Generated quantizers and codes. */
final class GeneratedCodes {
  private GeneratedCodes() {}

  /** Its words are random. */
  static Pq pq(Random random, int subspaces) {
    float[] words = new float[random.nextInt(subspaces, 3 * subspaces) * Pq.WORDS];
    for (int i = 0; i < words.length; i++) {
      words[i] = (float) random.nextGaussian();
    }
    return new Pq(subspaces, words, null);
  }

  static byte[][] codes(Random random, int count, int subspaces) {
    byte[][] codes = new byte[count][subspaces];
    for (byte[] code : codes) {
      random.nextBytes(code);
    }
    return codes;
  }

  /** A row for each code, with {@code padding} more bytes after it. */
  static Rows rows(byte[][] codes, int padding) {
    int stride = codes[0].length + padding;
    byte[] table = new byte[codes.length * stride + Rows.SLACK];
    for (int ord = 0; ord < codes.length; ord++) {
      System.arraycopy(codes[ord], 0, table, ord * stride, codes[ord].length);
    }
    return (ords, count, offsets) -> {
      for (int i = 0; i < count; i++) {
        offsets[i] = (long) ords[i] * stride;
      }
      return MemorySegment.ofArray(table);
    };
  }

  static float[] decode(Pq pq, byte[] code) {
    float[] vector = new float[pq.dims()];
    pq.decode(code, vector);
    return vector;
  }

  static double squaredDistance(Pq pq, byte[] a, byte[] b) {
    float[] first = decode(pq, a);
    float[] second = decode(pq, b);
    double sum = 0;
    for (int i = 0; i < first.length; i++) {
      sum += Math.pow((double) first[i] - second[i], 2);
    }
    return sum;
  }
}
