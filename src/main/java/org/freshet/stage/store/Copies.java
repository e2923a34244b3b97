package org.freshet.stage.store;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.util.ArrayUtil;
import org.freshet.Internal;
import org.freshet.quantize.Rows;

/** Finds the rows of a table, or the vectors, that are equal bit for bit. */
@Internal
public final class Copies {
  private Copies() {}

  /** For each of the {@code size} rows, the last equal one before it, or -1. */
  public static int[] previous(Table table, int size) throws IOException {
    int[] previous = new int[size];
    LastByHash lastByHash = new LastByHash(size);
    Rows rows = table.rows();
    int[] ords = new int[2];
    long[] offsets = new long[2];
    int length = table.rowBytes();
    for (int ord = 0; ord < size; ord++) {
      ords[0] = ord;
      long hash = hash(rows.fetch(ords, 1, offsets), offsets[0], length);
      ords[1] = lastByHash.replace(hash, ord);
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
    LastByHash lastByHash = new LastByHash(previous.length);
    FloatVectorValues earlier = vectors.copy();
    for (int ord = 0; ord < previous.length; ord++) {
      float[] vector = vectors.vectorValue(ord);
      long hash = 0;
      for (float component : vector) {
        hash = mix(hash + Float.floatToRawIntBits(component));
      }
      int last = lastByHash.replace(hash, ord);
      previous[ord] = last >= 0 && Arrays.equals(vector, earlier.vectorValue(last)) ? last : -1;
    }
    return previous;
  }

  private static long hash(MemorySegment memory, long row, int length) {
    long hash = 0;
    for (int at = 0; at + Integer.BYTES <= length; at += Integer.BYTES) {
      hash = mix(hash + memory.get(Rows.INT, row + at));
    }
    return hash;
  }

  private static long mix(long value) {
    long product = value * 0x9E3779B97F4A7C15L;
    return product ^ (product >>> 29);
  }

  /** The last ordinal with each hash, by open addressing. */
  private static final class LastByHash {
    private final long[] hashes;
    private final int[] slots;

    LastByHash(int size) {
      hashes = new long[size];
      slots = new int[(int) Math.min(size * 3L / 2 + 1, ArrayUtil.MAX_ARRAY_LENGTH)];
      Arrays.fill(slots, -1);
    }

    /** Returns the ordinal that {@code ord} takes the place of, or -1. */
    int replace(long hash, int ord) {
      int slot = (int) (((mix(hash) >>> 32) * slots.length) >>> 32);
      while (slots[slot] >= 0 && hashes[slots[slot]] != hash) {
        slot = slot + 1 == slots.length ? 0 : slot + 1;
      }
      int last = slots[slot];
      slots[slot] = ord;
      hashes[ord] = hash;
      return last;
    }
  }
}
