package org.freshet.stage.store;

import java.io.Closeable;
import java.io.IOException;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.index.SegmentWriteState;
import org.apache.lucene.store.DataOutput;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.store.IndexOutput;
import org.apache.lucene.util.IOUtils;
import org.freshet.Internal;

/**
 * A table in a temporary file. A build reads its rows through the same mapping and kernels as a
 * search does, and a merge does not need them on the heap. Closing deletes the file.
 */
@Internal
public final class ScratchTable implements Closeable {
  private final Directory directory;
  private final int rowBytes;
  private final String name;
  private IndexOutput output;
  private IndexInput input;
  private int rows;

  public ScratchTable(SegmentWriteState state, int rowBytes) throws IOException {
    this.directory = state.directory;
    this.rowBytes = rowBytes;
    this.output = directory.createTempOutput(state.segmentInfo.name, "freshet", state.context);
    this.name = output.getName();
  }

  public void add(byte[] row) throws IOException {
    output.writeBytes(row, rowBytes);
    rows++;
  }

  /** Ends the table, and opens it for as long as this is open. */
  public Table finish() throws IOException {
    Table.end(output);
    CodecUtil.writeFooter(output);
    output.close();
    output = null;
    input = directory.openInput(name, IOContext.DEFAULT);
    // What is made from it gets a fresh checksum, which must not vouch for damaged bytes.
    CodecUtil.checksumEntireFile(input);
    return Table.open(input, 0, rows, rowBytes, new Residency()).inMemory();
  }

  /** As {@link #finish}, and appends the table to {@code file}. */
  public Table finishInto(IndexOutput file, DataOutput meta) throws IOException {
    Table table = finish();
    Table.start(file, meta);
    input.seek(0);
    file.copyBytes(input, table.bytes());
    return table;
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(output, input, () -> directory.deleteFile(name));
  }
}
