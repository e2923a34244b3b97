package org.freshet.stage.pq;

import java.io.IOException;
import java.util.Arrays;
import org.apache.lucene.store.ByteArrayDataOutput;
import org.apache.lucene.store.DataOutput;
import org.apache.lucene.store.IndexOutput;
import org.freshet.inverted.Codes;
import org.freshet.inverted.Postings;
import org.freshet.inverted.PqKMeans;
import org.freshet.inverted.SpanningTree;
import org.freshet.quantize.Pq;
import org.freshet.stage.StageOutput;
import org.freshet.stage.store.Table;

/** Writes a {@link TreeLayout}: one spanning tree for each group of near codes. */
final class TreeWriter {
  private final Pq pq;
  private final Codes rows;
  private final int ordBytes;
  private final IndexOutput file;
  private final long start;

  /** By ordinal: where its node starts. */
  private final long[] offsets;

  /** By ordinal: its parent, or itself for a root. */
  private final int[] parents;

  private TreeWriter(Pq pq, Table rows, int size, StageOutput out) throws IOException {
    this.pq = pq;
    this.rows = new Codes(rows.rows());
    this.ordBytes = Table.ordBytes(size);
    this.file = out.codes();
    Table.start(file, out.meta());
    this.start = file.getFilePointer();
    this.offsets = new long[size];
    this.parents = new int[size];
  }

  static void write(PqParameters parameters, StageOutput out) throws IOException {
    try (PqCodesWriter writer = new PqCodesWriter(parameters, out)) {
      int size = out.vectors().size();
      Pq pq = writer.write().pq();
      Table rows = writer.rows().finish();
      PqKMeans clusters = new PqKMeans(pq, rows::rows, size, out.workers());
      Postings groups = clusters.assign(clusters.centres((int) Math.sqrt(size)));
      TreeWriter trees = new TreeWriter(pq, rows, size, out);
      for (int group = 0; group < groups.lists(); group++) {
        int end = groups.starts()[group + 1];
        for (int at = groups.starts()[group]; at < end; at += SpanningTree.MAX_SIZE) {
          out.workers().checkAborted().run();
          trees.add(
              Arrays.copyOfRange(groups.ords(), at, Math.min(end, at + SpanningTree.MAX_SIZE)));
        }
      }
      trees.finish(out);
    }
  }

  private void add(int[] ords) throws IOException {
    byte[][] codes = new byte[ords.length][pq.subspaces()];
    for (int node = 0; node < ords.length; node++) {
      rows.read(ords[node], codes[node]);
    }
    SpanningTree tree = new SpanningTree(pq, codes);
    // Children before parents, so that each node knows how many bytes its descendants take.
    byte[][] nodes = new byte[ords.length][];
    int[] below = new int[ords.length];
    for (int i = ords.length - 1; i >= 0; i--) {
      int node = tree.topDown(i);
      int parent = tree.parent(node);
      nodes[node] =
          node(
              ords[node],
              below[node],
              tree.radius(node),
              codes[node],
              parent < 0 ? null : codes[parent]);
      parents[ords[node]] = ords[parent < 0 ? node : parent];
      if (parent >= 0) {
        below[parent] += nodes[node].length + below[node];
      }
    }
    // Depth first: each node is followed by its descendants.
    byte[] bytes = new byte[nodes[0].length + below[0]];
    int[] nextChildAt = new int[ords.length];
    for (int i = 0; i < ords.length; i++) {
      int node = tree.topDown(i);
      int at = 0;
      if (i > 0) {
        at = nextChildAt[tree.parent(node)];
        nextChildAt[tree.parent(node)] += nodes[node].length + below[node];
      }
      nextChildAt[node] = at + nodes[node].length;
      System.arraycopy(nodes[node], 0, bytes, at, nodes[node].length);
      offsets[ords[node]] = file.getFilePointer() - start + at;
    }
    file.writeBytes(bytes, bytes.length);
  }

  private byte[] node(int ord, int below, float radius, byte[] code, byte[] parent)
      throws IOException {
    byte[] bytes = new byte[TreeLayout.maxNodeBytes(code.length)];
    ByteArrayDataOutput out = new ByteArrayDataOutput(bytes);
    writeLow(ord, ordBytes, out);
    out.writeVInt(below);
    if (below > 0) {
      out.writeShort((short) PqCodes.shortFloat(radius));
    }
    int mask = out.getPosition();
    int end = mask + Math.ceilDiv(code.length, Byte.SIZE);
    for (int subspace = 0; subspace < code.length; subspace++) {
      if (parent == null || code[subspace] != parent[subspace]) {
        bytes[mask + subspace / Byte.SIZE] |= (byte) (1 << (subspace % Byte.SIZE));
        bytes[end++] = code[subspace];
      }
    }
    return Arrays.copyOf(bytes, end);
  }

  private void finish(StageOutput out) throws IOException {
    long length = file.getFilePointer() - start;
    out.meta().writeVLong(length);
    Table.start(out.graph(), out.meta());
    for (int ord = 0; ord < offsets.length; ord++) {
      writeLow(offsets[ord], TreeLayout.offsetBytes(length), out.graph());
      writeLow(parents[ord], ordBytes, out.graph());
    }
    Table.end(out.graph());
  }

  private static void writeLow(long value, int bytes, DataOutput out) throws IOException {
    for (int i = 0; i < bytes; i++) {
      out.writeByte((byte) (value >>> (Byte.SIZE * i)));
    }
  }
}
