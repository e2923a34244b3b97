package org.freshet.stage.pq;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.freshet.inverted.Postings;
import org.freshet.inverted.PqKMeans;
import org.freshet.stage.StageOutput;
import org.freshet.stage.store.Table;

/** Writes an {@link InvertedLayout}. */
final class InvertedWriter {
  private InvertedWriter() {}

  /** Every flush and merge clusters anew, into as many lists as suit its size. */
  static void write(PqParameters parameters, int listCount, StageOutput out) throws IOException {
    try (PqCodesWriter writer = new PqCodesWriter(parameters, out)) {
      int size = out.vectors().size();
      PqCodes codes = writer.write();
      Table rows = writer.rows().finishInto(out.codes(), out.meta());
      PqKMeans clusters = new PqKMeans(codes.pq(), rows::rows, size, out.workers());
      byte[][] centres = clusters.centres(Lists.countFor(listCount, size));
      Postings postings = clusters.assign(centres);
      Table ords = writer.tableOf(postings.ords()).finishInto(out.graph(), out.meta());
      ByteBuffer joined = ByteBuffer.allocate(centres.length * codes.pq().subspaces());
      Arrays.stream(centres).forEach(joined::put);
      Lists lists = Lists.of(postings, codes);
      InvertedLayout layout = new InvertedLayout(rows, ords, lists, joined.array());
      ListCalibrator.write(lists, postings, codes, layout.newView(codes), out);
      out.meta().writeBytes(layout.centres(), layout.centres().length);
    }
  }
}
