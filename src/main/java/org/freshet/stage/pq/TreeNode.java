package org.freshet.stage.pq;

import java.io.IOException;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.util.BitUtil;
import org.freshet.stage.store.Table;

/** One node after another of a {@link TreeLayout}. For one thread. */
final class TreeNode {
  int ord;

  /** Where the next node starts. */
  long end;

  /** Where the first node starts that is not a descendant. */
  long subtreeEnd;

  /** No descendant's code is farther from this one's, in distance that is not squared. */
  float radius;

  /** How many subspaces differ from the parent's, which they are, and this node's words there. */
  int differences;

  final int[] subspaces;
  final byte[] words;

  private final IndexInput in;
  private final int ordBytes;
  private final int maskBytes;
  private final byte[] buffer;

  TreeNode(IndexInput in, int subspaces, int size) {
    this.in = in;
    this.ordBytes = Table.ordBytes(size);
    this.maskBytes = Math.ceilDiv(subspaces, Byte.SIZE);
    this.subspaces = new int[subspaces];
    this.words = new byte[subspaces];
    this.buffer = new byte[Math.max(maskBytes, Integer.BYTES)];
  }

  void read(long offset) throws IOException {
    in.seek(offset);
    in.readBytes(buffer, 0, ordBytes);
    ord = (int) BitUtil.VH_LE_INT.get(buffer, 0) & Table.ordMask(ordBytes);
    int below = in.readVInt();
    radius = below == 0 ? 0 : PqCodes.fromShortFloat(in.readShort());
    in.readBytes(buffer, 0, maskBytes);
    int count = 0;
    for (int subspace = 0; subspace < subspaces.length; subspace++) {
      subspaces[count] = subspace;
      count += (buffer[subspace >> 3] >> (subspace & 7)) & 1;
    }
    differences = count;
    in.readBytes(words, 0, count);
    end = in.getFilePointer();
    subtreeEnd = end + Integer.toUnsignedLong(below);
  }
}
