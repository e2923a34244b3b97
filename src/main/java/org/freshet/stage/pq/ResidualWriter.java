package org.freshet.stage.pq;

import java.io.IOException;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.util.BitUtil;
import org.freshet.inverted.Codes;
import org.freshet.inverted.Postings;
import org.freshet.quantize.ClusterTrainer;
import org.freshet.quantize.ClusterTree;
import org.freshet.quantize.ClusterTree.Node;
import org.freshet.quantize.Floats;
import org.freshet.quantize.Pq;
import org.freshet.stage.MergeSource;
import org.freshet.stage.StageOutput;
import org.freshet.stage.store.ScratchTable;
import org.freshet.stage.store.Table;

/** Writes a {@link ResidualLayout}. A merge updates the cluster tree of its largest source. */
final class ResidualWriter {
  private ResidualWriter() {}

  static void write(PqParameters parameters, int listCount, StageOutput out) throws IOException {
    try (PqCodesWriter writer = new PqCodesWriter(parameters, out)) {
      int size = out.vectors().size();
      ClusterTree tree = cluster(Lists.countFor(listCount, size), writer, out);
      int[] listOf = new int[size];
      FloatVectorValues[] points = new FloatVectorValues[out.workers().count()];
      for (int worker = 0; worker < points.length; worker++) {
        points[worker] = writer.points().copy();
      }
      out.workers()
          .forEach(
              0, size, (worker, ord) -> listOf[ord] = tree.assign(points[worker].vectorValue(ord)));
      PqCodes codes = writer.writeResiduals(tree, listOf);
      writeNode(tree.root(), out);
      Postings postings = Postings.of(listOf, tree.leaves().size());
      Table rows = writeRows(tree, postings, codes.pq(), writer, out);
      int[] positions = new int[size];
      for (int at = 0; at < size; at++) {
        positions[postings.ords()[at]] = at;
      }
      Table places = writer.tableOf(positions).finishInto(out.graph(), out.meta());
      Lists lists = Lists.of(postings, codes);
      ListCalibrator.write(
          lists,
          postings,
          codes,
          new ResidualLayout(tree, rows, places, lists).newView(codes),
          out);
    }
  }

  private static ClusterTree cluster(int lists, PqCodesWriter writer, StageOutput out)
      throws IOException {
    ClusterTrainer trainer = new ClusterTrainer(writer.points(), lists);
    MergeSource largest = out.majority();
    if (largest != null
        && largest.stage() instanceof PqStage stage
        && stage.layout() instanceof ResidualLayout layout
        && stage.codes().geometry() == writer.geometry()
        // Splits and joins follow the data, but not an option that has changed much.
        && Math.abs(Math.log((double) layout.lists().count() / lists)) < Math.log(2)) {
      return trainer.update(layout.tree());
    }
    return trainer.train();
  }

  private static void writeNode(Node node, StageOutput out) throws IOException {
    out.writeFloats(node.centre());
    out.meta().writeVInt(node.children().size());
    for (Node child : node.children()) {
      writeNode(child, out);
    }
  }

  private static Table writeRows(
      ClusterTree tree, Postings postings, Pq pq, PqCodesWriter writer, StageOutput out)
      throws IOException {
    Codes codes = new Codes(writer.rows().finish().rows());
    ScratchTable rows = writer.newTable(ResidualLayout.rowBytes(pq, postings.ords().length));
    byte[] row = new byte[pq.subspaces() + Float.BYTES + Integer.BYTES];
    float[] residual = new float[pq.dims()];
    for (int list = 0; list < postings.lists(); list++) {
      out.workers().checkAborted().run();
      float[] centre = tree.leaves().get(list).clone();
      ResidualLayout.subtract(tree.root().centre(), centre);
      centre = pq.rotate(centre, new float[centre.length]);
      for (int at = postings.starts()[list]; at < postings.starts()[list + 1]; at++) {
        int ord = postings.ords()[at];
        pq.decode(codes.read(ord, row, pq.subspaces()), residual);
        BitUtil.VH_LE_FLOAT.set(row, pq.subspaces(), 2 * Floats.dot(centre, residual));
        BitUtil.VH_LE_INT.set(row, pq.subspaces() + Float.BYTES, ord);
        rows.add(row);
      }
    }
    return rows.finishInto(out.codes(), out.meta());
  }
}
