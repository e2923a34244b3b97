package org.freshet.sparse;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.lucene.util.BitUtil;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.UnicodeUtil;
import org.freshet.Internal;

/**
 * Terms with positive weights. Immutable.
 *
 * <p>Its stored form is little-endian: a <b>[byte]</b> 0 for the version; the <b>[float64]</b> sum
 * of the weights, <b>[float64]</b> sum of their squares and <b>[float32]</b> greatest weight; then,
 * in the order of their bytes, each term's <b>[uint16]</b> length, its UTF-8 bytes and its
 * <b>[float32]</b> weight. Similarities are worked out on that form, in double precision.
 */
public final class SparseVector {
  /** The most terms that a vector may have. */
  public static final int MAX_TERMS = 65_536;

  /** The most UTF-8 bytes of a term, which is Lucene's limit. */
  public static final int MAX_TERM_BYTES = 32_766;

  private static final byte VERSION = 0;
  private static final int SUM = 1;
  private static final int SQUARES = SUM + Double.BYTES;
  private static final int MAX = SQUARES + Double.BYTES;
  private static final int HEADER = MAX + Float.BYTES;
  private static final int BYTES_BESIDE_TERM = Short.BYTES + Float.BYTES;

  private final BytesRef stored;
  private final BytesRef[] terms;
  private final float[] weights;

  private SparseVector(BytesRef stored) {
    this.stored = stored;
    List<BytesRef> found = new ArrayList<>();
    for (int at = HEADER; at < stored.length; at += BYTES_BESIDE_TERM + found.getLast().length) {
      found.add(new BytesRef(stored.bytes, at + Short.BYTES, termLength(stored.bytes, at)));
    }
    this.terms = found.toArray(BytesRef[]::new);
    this.weights = new float[terms.length];
    for (int i = 0; i < terms.length; i++) {
      weights[i] = floatAt(stored.bytes, terms[i].offset + terms[i].length);
    }
  }

  /** Throws {@link IllegalArgumentException} unless there are terms, all with a positive weight. */
  public static SparseVector of(Map<String, Float> weights) {
    if (weights.isEmpty() || weights.size() > MAX_TERMS) {
      throw new IllegalArgumentException(
          "a sparse vector must have between 1 and "
              + MAX_TERMS
              + " terms but has ["
              + weights.size()
              + "]");
    }
    SortedMap<BytesRef, Float> sorted = new TreeMap<>();
    weights.forEach((term, weight) -> sorted.put(check(term, weight), weight));
    int length = HEADER;
    double sum = 0;
    double squares = 0;
    for (Map.Entry<BytesRef, Float> entry : sorted.entrySet()) {
      length += BYTES_BESIDE_TERM + entry.getKey().length;
      double weight = entry.getValue();
      sum += weight;
      squares += weight * weight;
    }
    ByteBuffer out = ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
    out.put(VERSION).putDouble(sum).putDouble(squares).putFloat(Collections.max(sorted.values()));
    sorted.forEach(
        (term, weight) ->
            out.putShort((short) term.length).put(term.bytes, 0, term.length).putFloat(weight));
    return new SparseVector(new BytesRef(out.array()));
  }

  private static BytesRef check(String term, float weight) {
    BytesRef bytes = new BytesRef(term);
    if (bytes.length > MAX_TERM_BYTES) {
      throw new IllegalArgumentException(
          "a term must have at most "
              + MAX_TERM_BYTES
              + " bytes but one has ["
              + bytes.length
              + "]");
    } else if (!UnicodeUtil.validUTF16String(term)) {
      throw new IllegalArgumentException(
          "term [" + bytes.utf8ToString() + "] is not valid Unicode");
    } else if (!(weight > 0 && Float.isFinite(weight))) {
      throw new IllegalArgumentException(
          "the weight of term ["
              + term
              + "] must be a positive, finite float but was ["
              + weight
              + "]");
    }
    return bytes;
  }

  /** Reads what {@link #stored} gave. */
  @Internal
  public static SparseVector fromStored(BytesRef stored) {
    checkVersion(stored);
    return new SparseVector(BytesRef.deepCopyOf(stored));
  }

  private static void checkVersion(BytesRef stored) {
    byte version = stored.bytes[stored.offset];
    if (version != VERSION) {
      throw new IllegalArgumentException(
          "a sparse vector is stored in format version ["
              + version
              + "], which is newer than this Freshet");
    }
  }

  /** The stored form. Not to be changed. */
  @Internal
  public BytesRef stored() {
    return stored;
  }

  /** The number of terms. */
  @Internal
  public int size() {
    return terms.length;
  }

  /** The terms are in the order of their bytes. Not to be changed. */
  @Internal
  public BytesRef term(int i) {
    return terms[i];
  }

  @Internal
  public float weight(int i) {
    return weights[i];
  }

  /** The terms and their weights. */
  public Map<String, Float> toMap() {
    Map<String, Float> map = new LinkedHashMap<>();
    for (int i = 0; i < terms.length; i++) {
      map.put(terms[i].utf8ToString(), weights[i]);
    }
    return map;
  }

  /** Sums the products, or else the lesser, of the weights of the terms that both vectors have. */
  double overlap(BytesRef other, boolean products) {
    checkVersion(other);
    byte[] bytes = other.bytes;
    int end = other.offset + other.length;
    double sum = 0;
    for (int i = 0, at = other.offset + HEADER; i < terms.length && at < end; ) {
      BytesRef term = terms[i];
      int from = at + Short.BYTES;
      int to = from + termLength(bytes, at);
      int order =
          Arrays.compareUnsigned(
              term.bytes, term.offset, term.offset + term.length, bytes, from, to);
      if (order == 0) {
        float weight = floatAt(bytes, to);
        sum += products ? (double) weights[i] * weight : Math.min(weights[i], weight);
      }
      i += order <= 0 ? 1 : 0;
      at = order >= 0 ? to + Float.BYTES : at;
    }
    return sum;
  }

  static double sum(BytesRef stored) {
    return (double) BitUtil.VH_LE_DOUBLE.get(stored.bytes, stored.offset + SUM);
  }

  static double squares(BytesRef stored) {
    return (double) BitUtil.VH_LE_DOUBLE.get(stored.bytes, stored.offset + SQUARES);
  }

  static float max(BytesRef stored) {
    return floatAt(stored.bytes, stored.offset + MAX);
  }

  private static int termLength(byte[] bytes, int at) {
    return Short.toUnsignedInt((short) BitUtil.VH_LE_SHORT.get(bytes, at));
  }

  private static float floatAt(byte[] bytes, int at) {
    return (float) BitUtil.VH_LE_FLOAT.get(bytes, at);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof SparseVector that && stored.equals(that.stored);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(stored.bytes);
  }

  @Override
  public String toString() {
    return toMap().toString();
  }
}
