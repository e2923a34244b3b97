package org.freshet.codec;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import org.apache.lucene.codecs.KnnVectorsReader;
import org.apache.lucene.codecs.hnsw.FlatVectorScorerUtil;
import org.apache.lucene.codecs.hnsw.FlatVectorsReader;
import org.apache.lucene.codecs.lucene99.Lucene99FlatVectorsReader;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.index.SegmentReadState;
import org.apache.lucene.index.VectorEncoding;
import org.apache.lucene.store.BufferedChecksumIndexInput;
import org.apache.lucene.store.ByteBuffersDataInput;
import org.apache.lucene.store.ByteBuffersIndexInput;
import org.apache.lucene.store.ChecksumIndexInput;
import org.apache.lucene.store.DataInput;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FilterDirectory;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexInput;

/** Where a segment has its raw vectors. The metadata holds its place among these. */
enum RawFormat {
  /** Nowhere: they are decoded from the codes. */
  NONE,
  /** In Lucene's flat format. */
  FLAT,
  /** In a table beside the codes. */
  BFLOAT16;

  /** The extensions of the flat format's files. */
  static final List<String> FLAT_EXTENSIONS = List.of("vec", "vemf");

  static RawFormat read(DataInput meta) throws IOException {
    int number = meta.readByte();
    if (number < 0 || number >= values().length) {
      throw new CorruptIndexException("unknown format of raw vectors " + number, meta);
    }
    return values()[number];
  }

  /**
   * Opens the files of the flat format. Lucene reports any failure to read its metadata as
   * corruption. That file is small, so it is read whole before Lucene gets it, and an I/O error
   * stays one.
   */
  static FlatVectorsReader openFlat(SegmentReadState state) throws IOException {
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

  /** A field's vectors in such files, be they floats or bytes. */
  static KnnVectorValues valuesOf(KnnVectorsReader reader, FieldInfo field) throws IOException {
    return field.getVectorEncoding() == VectorEncoding.BYTE
        ? reader.getByteVectorValues(field.name)
        : reader.getFloatVectorValues(field.name);
  }
}
