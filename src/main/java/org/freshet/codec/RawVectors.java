package org.freshet.codec;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import org.apache.lucene.codecs.hnsw.FlatVectorScorerUtil;
import org.apache.lucene.codecs.hnsw.FlatVectorsReader;
import org.apache.lucene.codecs.lucene99.Lucene99FlatVectorsReader;
import org.apache.lucene.index.SegmentReadState;
import org.apache.lucene.store.BufferedChecksumIndexInput;
import org.apache.lucene.store.ByteBuffersDataInput;
import org.apache.lucene.store.ByteBuffersIndexInput;
import org.apache.lucene.store.ChecksumIndexInput;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FilterDirectory;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexInput;

/** Opens the floats of a segment, which are in Lucene's flat format. */
final class RawVectors {
  private RawVectors() {}

  /**
   * Lucene reports any failure to read its metadata as corruption. That file is small, so it is
   * read whole before Lucene gets it, and an I/O error stays one.
   */
  static FlatVectorsReader open(SegmentReadState state) throws IOException {
    Directory directory =
        new FilterDirectory(state.directory) {
          @Override
          public ChecksumIndexInput openChecksumInput(String name) throws IOException {
            try (IndexInput file = in.openInput(name, IOContext.READONCE)) {
              byte[] bytes = new byte[Math.toIntExact(file.length())];
              file.readBytes(bytes, 0, bytes.length);
              ByteBuffersDataInput copy = new ByteBuffersDataInput(List.of(ByteBuffer.wrap(bytes)));
              return new BufferedChecksumIndexInput(
                  new ByteBuffersIndexInput(copy, file.toString()));
            }
          }
        };
    return new Lucene99FlatVectorsReader(
        new SegmentReadState(
            directory, state.segmentInfo, state.fieldInfos, state.context, state.segmentSuffix),
        FlatVectorScorerUtil.getLucene99FlatVectorsScorer());
  }
}
