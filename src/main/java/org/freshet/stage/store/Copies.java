package org.freshet.stage.store;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.internal.hppc.BitMixer;
import org.apache.lucene.internal.hppc.LongIntHashMap;
import org.freshet.Internal;
import org.freshet.quantize.Rows;

/** Finds the rows of a table, or the vectors, that are equal bit for bit. */
@Internal
public final class Copies {
  private Copies() {}

  /** For each of the {@code size} rows, the last equal one before it, or -1. */
  public static int[] previous(Table table, int size) throws IOException {
    int[] previous = new int[size];
    LongIntHashMap lastByHash = new LongIntHashMap(size);
    Rows rows = table.rows();
    int[] ords = new int[2];
    long[] offsets = new long[2];
    int length = table.rowBytes();
    for (int ord = 0; ord < size; ord++) {
      ords[0] = ord;
      long hash = hash(rows.fetch(ords, 1, offsets), offsets[0], length);
      ords[1] = lastByHash.getOrDefault(hash, -1);
      lastByHash.put(hash, ord);
      previous[ord] = -1;
      if (ords[1] >= 0) {
        MemorySegment both = rows.fetch(ords, 2, offsets);
        if (both.asSlice(offsets[0], length).mismatch(both.asSlice(offsets[1], length)) < 0) {
          previous[ord] = ords[1];
        }
      }
    }
    return previous;
  }

  /** For each vector, the last equal one before it, or -1. */
  public static int[] previous(FloatVectorValues vectors) throws IOException {
    int[] previous = new int[vectors.size()];
    LongIntHashMap lastByHash = new LongIntHashMap(previous.length);
    FloatVectorValues earlier = vectors.copy();
    for (int ord = 0; ord < previous.length; ord++) {
      float[] vector = vectors.vectorValue(ord);
      long hash = 0;
      for (float component : vector) {
        hash = BitMixer.mix64(hash + Float.floatToRawIntBits(component));
      }
      int last = lastByHash.getOrDefault(hash, -1);
      lastByHash.put(hash, ord);
      previous[ord] = last >= 0 && Arrays.equals(vector, earlier.vectorValue(last)) ? last : -1;
    }
    return previous;
  }

  private static long hash(MemorySegment memory, long row, int length) {
    long hash = 0;
    for (int at = 0; at + Integer.BYTES <= length; at += Integer.BYTES) {
      hash = BitMixer.mix64(hash + memory.get(Rows.INT, row + at));
    }
    return hash;
  }
}
