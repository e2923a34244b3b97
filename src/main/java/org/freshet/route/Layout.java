package org.freshet.route;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;

/**
 * The leaves, and the parts that each belongs to. Only a leaf that is too heavy for one part has
 * several, as one full of copies may be. It names a part once for each equal piece that it has
 * there.
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record Layout(Leaves leaves, int[][] partsOfLeaf, int parts) {
  /** The part of a point in a leaf. {@code hash} chooses among several. */
  int partOf(int leaf, int hash) {
    return partsOfLeaf[leaf][Math.floorMod(hash, partsOfLeaf[leaf].length)];
  }

  /** Sums a value of each leaf for each part. */
  double[] byPart(IntToDoubleFunction ofLeaf) {
    double[] sums = new double[parts];
    for (int leaf = 0; leaf < partsOfLeaf.length; leaf++) {
      double piece = ofLeaf.applyAsDouble(leaf) / partsOfLeaf[leaf].length;
      for (int part : partsOfLeaf[leaf]) {
        sums[part] += piece;
      }
    }
    return sums;
  }

  void writeTo(DataOutput out) throws IOException {
    leaves.writeTo(out);
    out.writeInt(parts);
    for (int[] own : partsOfLeaf) {
      out.writeInt(own.length);
      for (int part : own) {
        out.writeInt(part);
      }
    }
  }

  static Layout read(ByteBuffer in) {
    Leaves leaves = Leaves.read(in);
    int parts = in.getInt();
    int[][] partsOfLeaf = new int[leaves.count()][];
    for (int leaf = 0; leaf < partsOfLeaf.length; leaf++) {
      partsOfLeaf[leaf] = new int[in.getInt()];
      Arrays.setAll(partsOfLeaf[leaf], _ -> in.getInt());
    }
    return new Layout(leaves, partsOfLeaf, parts);
  }
}
