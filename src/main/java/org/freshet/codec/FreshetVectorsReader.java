package org.freshet.codec;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.codecs.KnnVectorsReader;
import org.apache.lucene.codecs.hnsw.FlatVectorScorerUtil;
import org.apache.lucene.codecs.hnsw.FlatVectorsReader;
import org.apache.lucene.codecs.lucene99.Lucene99FlatVectorsReader;
import org.apache.lucene.index.ByteVectorValues;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.FieldInfos;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.SegmentReadState;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.KnnCollector;
import org.apache.lucene.store.ChecksumIndexInput;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.util.IOUtils;

/**
 * Opens the stages of a segment.
 *
 * <p>It is its own merge instance. The raw reader's would switch the file that searches share to
 * sequential read-ahead, and Lucene does not switch it back.
 */
final class FreshetVectorsReader extends KnnVectorsReader {
  private final FieldInfos fields;
  private final int maxDoc;

  /** By field name. A field without vectors has no stage. */
  private final Map<String, SearchPool> stages = new HashMap<>();

  private FlatVectorsReader raw;
  private IndexInput codes;
  private IndexInput graph;

  FreshetVectorsReader(SegmentReadState state) throws IOException {
    this.fields = state.fieldInfos;
    this.maxDoc = state.segmentInfo.maxDoc();
    try {
      raw =
          new Lucene99FlatVectorsReader(state, FlatVectorScorerUtil.getLucene99FlatVectorsScorer());
      codes = SegmentFile.CODES.open(state);
      graph = SegmentFile.GRAPH.open(state);
      readMeta(state);
    } catch (Throwable t) {
      IOUtils.closeWhileHandlingException(this);
      throw t;
    }
  }

  private void readMeta(SegmentReadState state) throws IOException {
    try (ChecksumIndexInput meta =
        state.directory.openChecksumInput(SegmentFile.META.name(state))) {
      Throwable failure = null;
      try {
        SegmentFile.META.checkHeader(meta, state);
        for (int number = meta.readInt(); number != -1; number = meta.readInt()) {
          readStage(number, meta);
        }
      } catch (Throwable t) {
        failure = t;
      }
      CodecUtil.checkFooter(meta, failure);
    }
  }

  private void readStage(int fieldNumber, IndexInput meta) throws IOException {
    FieldInfo field = fields.fieldInfo(fieldNumber);
    if (field == null) {
      throw new CorruptIndexException("unknown field number " + fieldNumber, meta);
    }
    StageType type = StageType.read(meta);
    int size = meta.readVInt();
    StageInput in = new StageInput(field, size, raw, meta, codes, graph);
    if (size != raw.getFloatVectorValues(field.name).size()) {
      throw in.corrupt(size + " vectors are coded, which is not the number stored");
    }
    stages.put(field.name, new SearchPool(type.open(in), size));
  }

  @Override
  public void search(String field, float[] target, KnnCollector collector, AcceptDocs acceptDocs)
      throws IOException {
    FloatVectorValues vectors = raw.getFloatVectorValues(field);
    RawVectors.checkQuery(fields.fieldInfo(field), target);
    Subset subset = new Subset(vectors, maxDoc, acceptDocs);
    if (vectors.size() > 0 && (subset.size() > 0 || subset.isLazy()) && collector.k() > 0) {
      stages.get(field).search(target, subset, collector);
    }
  }

  /** The field's stage, or null if it has no vectors. */
  Stage stage(String field) {
    SearchPool pool = stages.get(field);
    return pool == null ? null : pool.stage();
  }

  @Override
  public FloatVectorValues getFloatVectorValues(String field) throws IOException {
    FloatVectorValues vectors = raw.getFloatVectorValues(field);
    return new RawVectors(fields.fieldInfo(field), vectors);
  }

  @Override
  public void search(String field, byte[] target, KnnCollector collector, AcceptDocs acceptDocs) {
    throw notBytes(field);
  }

  @Override
  public ByteVectorValues getByteVectorValues(String field) {
    throw notBytes(field);
  }

  private static IllegalArgumentException notBytes(String field) {
    return new IllegalArgumentException(
        "field [" + field + "] has float vectors, not byte vectors");
  }

  @Override
  public Map<String, Long> getOffHeapByteSize(FieldInfo field) {
    Stage stage = stage(field.name);
    Map<String, Long> rawBytes = raw.getOffHeapByteSize(field);
    return stage == null ? rawBytes : mergeOffHeapByteSizeMaps(rawBytes, stage.offHeapBytes());
  }

  @Override
  public void checkIntegrity() throws IOException {
    raw.checkIntegrity();
    CodecUtil.checksumEntireFile(codes);
    CodecUtil.checksumEntireFile(graph);
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(raw, codes, graph);
  }
}
