package org.freshet.codec;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.codecs.hnsw.FlatVectorsReader;
import org.apache.lucene.index.SegmentReadState;
import org.apache.lucene.store.DataAccessHint;
import org.apache.lucene.store.DataInput;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.util.IOUtils;
import org.freshet.stage.store.FormatVersion;
import org.freshet.stage.store.SegmentFile;

/** The open files of a segment, and the advice that the system has on how they are read. */
final class SegmentFiles implements Closeable {
  final RawFormat rawFormat;
  final IndexInput codes;
  final IndexInput graph;

  /** Null unless the raw vectors are in Lucene's flat format. */
  final FlatVectorsReader flat;

  /** Where searches read raw vectors: in those same files, or past the page cache. */
  final FlatVectorsReader searchedFlat;

  final IndexInput searchedCodes;
  private final List<Closeable> opened = new ArrayList<>();
  private boolean onlyLists;
  private int readersInOrder;

  /** Opens them as the metadata says, which stands after its header. */
  SegmentFiles(SegmentReadState state, int version, DataInput meta) throws IOException {
    this.rawFormat = RawFormat.read(meta);
    boolean onDisk = FormatVersion.recordsStorage(version) && meta.readByte() != 0;
    SegmentReadState direct =
        new SegmentReadState(
            state.directory,
            state.segmentInfo,
            state.fieldInfos,
            Storage.direct(state.context),
            state.segmentSuffix);
    try {
      this.codes = keep(SegmentFile.CODES.open(state, version));
      this.graph = keep(SegmentFile.GRAPH.open(state, version));
      this.flat = rawFormat == RawFormat.FLAT ? keep(RawFormat.openFlat(state)) : null;
      this.searchedFlat = onDisk && flat != null ? keep(RawFormat.openFlat(direct)) : flat;
      this.searchedCodes =
          onDisk && rawFormat == RawFormat.BFLOAT16
              ? keep(SegmentFile.CODES.open(direct, version))
              : codes;
    } catch (Throwable t) {
      IOUtils.closeWhileHandlingException(opened);
      throw t;
    }
  }

  private <T extends Closeable> T keep(T file) {
    opened.add(file);
    return file;
  }

  /**
   * Says that the index file holds no graph. Linux takes no note of how lately pages were used that
   * are advised as random, and would drop lists as readily as vectors that were read once.
   */
  synchronized void holdOnlyLists() throws IOException {
    onlyLists = true;
    adviseForSearches();
  }

  /**
   * Has the system read ahead in all files, and soon drop what it has read, until the result is
   * closed. Searches meanwhile ask for their own pages before they touch them.
   */
  synchronized Closeable readInOrder() throws IOException {
    if (readersInOrder == 0) {
      IOContext inOrder = SegmentFile.reading(IOContext.DEFAULT, DataAccessHint.SEQUENTIAL);
      codes.updateIOContext(inOrder);
      if (!onlyLists) {
        graph.updateIOContext(inOrder);
      }
      if (flat != null) {
        flat.getMergeInstance();
      }
    }
    readersInOrder++;
    return this::endReadingInOrder;
  }

  private synchronized void endReadingInOrder() throws IOException {
    if (--readersInOrder == 0) {
      adviseForSearches();
      if (flat != null) {
        flat.finishMerge();
      }
    }
  }

  private void adviseForSearches() throws IOException {
    IOContext atRandom = SegmentFile.reading(IOContext.DEFAULT, DataAccessHint.RANDOM);
    codes.updateIOContext(atRandom);
    graph.updateIOContext(onlyLists ? SegmentFile.reading(IOContext.DEFAULT) : atRandom);
  }

  void checkIntegrity() throws IOException {
    try (Closeable _ = readInOrder()) {
      if (flat != null) {
        flat.checkIntegrity();
      }
      CodecUtil.checksumEntireFile(codes);
      CodecUtil.checksumEntireFile(graph);
    }
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(opened);
  }
}
