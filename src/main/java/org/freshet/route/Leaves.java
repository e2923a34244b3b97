package org.freshet.route;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import org.freshet.quantize.Floats;

/**
 * The centres of the leaves. A point belongs to the nearest. They are rounded to a byte a number
 * before any point is placed, so every node places it alike.
 */
final class Leaves {
  private static final int LEVELS = 255;

  private final float[] lows;
  private final float[] steps;
  private final byte[][] codes;
  private final float[][] centres;

  private Leaves(float[] lows, float[] steps, byte[][] codes) {
    this.lows = lows;
    this.steps = steps;
    this.codes = codes;
    this.centres = new float[codes.length][lows.length];
    for (int leaf = 0; leaf < codes.length; leaf++) {
      for (int i = 0; i < lows.length; i++) {
        centres[leaf][i] = lows[i] + steps[i] * Byte.toUnsignedInt(codes[leaf][i]);
      }
    }
  }

  /** Leaves at about these centres, of which there is at least one. */
  static Leaves at(List<float[]> centres) {
    int dims = centres.getFirst().length;
    float[] lows = new float[dims];
    float[] steps = new float[dims];
    byte[][] codes = new byte[centres.size()][dims];
    for (int i = 0; i < dims; i++) {
      int dim = i;
      DoubleSummaryStatistics span =
          centres.stream().mapToDouble(centre -> centre[dim]).summaryStatistics();
      lows[i] = (float) span.getMin();
      steps[i] = (float) ((span.getMax() - span.getMin()) / LEVELS);
      for (int leaf = 0; steps[i] > 0 && leaf < codes.length; leaf++) {
        codes[leaf][i] =
            (byte) Math.min(LEVELS, Math.round((centres.get(leaf)[i] - lows[i]) / steps[i]));
      }
    }
    return new Leaves(lows, steps, codes);
  }

  int count() {
    return centres.length;
  }

  int dims() {
    return lows.length;
  }

  /** The squared distance from a point to each centre. */
  float[] distancesFrom(float[] point) {
    float[] distances = new float[centres.length];
    for (int leaf = 0; leaf < centres.length; leaf++) {
      distances[leaf] = Floats.squareDistance(point, centres[leaf]);
    }
    return distances;
  }

  /** The distance between two centres. */
  double apart(int leaf, int other) {
    return Math.sqrt(Floats.squareDistance(centres[leaf], centres[other]));
  }

  /** The place of the least of some distances; the first, if several are equal. */
  static int nearest(float[] distances) {
    int nearest = 0;
    for (int leaf = 1; leaf < distances.length; leaf++) {
      nearest = distances[leaf] < distances[nearest] ? leaf : nearest;
    }
    return nearest;
  }

  void writeTo(DataOutput out) throws IOException {
    out.writeInt(dims());
    out.writeInt(count());
    for (int i = 0; i < dims(); i++) {
      out.writeFloat(lows[i]);
      out.writeFloat(steps[i]);
    }
    for (byte[] code : codes) {
      out.write(code);
    }
  }

  static Leaves read(ByteBuffer in) {
    int dims = in.getInt();
    byte[][] codes = new byte[in.getInt()][dims];
    float[] lows = new float[dims];
    float[] steps = new float[dims];
    for (int i = 0; i < dims; i++) {
      lows[i] = in.getFloat();
      steps[i] = in.getFloat();
    }
    for (byte[] code : codes) {
      in.get(code);
    }
    return new Leaves(lows, steps, codes);
  }
}
