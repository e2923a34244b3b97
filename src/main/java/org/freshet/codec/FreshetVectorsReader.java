package org.freshet.codec;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.codecs.KnnVectorsReader;
import org.apache.lucene.codecs.hnsw.FlatVectorsReader;
import org.apache.lucene.codecs.perfield.PerFieldKnnVectorsFormat;
import org.apache.lucene.index.ByteVectorValues;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.FieldInfos;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.SegmentInfo;
import org.apache.lucene.index.SegmentReadState;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.KnnCollector;
import org.apache.lucene.store.ChecksumIndexInput;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.util.IOUtils;
import org.freshet.stage.Stage;
import org.freshet.stage.plan.StagePool;
import org.freshet.stage.store.DocMap;
import org.freshet.stage.store.SegmentFile;
import org.freshet.stage.store.StageInput;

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
  private final Map<String, StagePool> stages = new HashMap<>();

  private final Map<String, IndexType<?>> types = new HashMap<>();

  /** By field name, in a segment without raw vectors. */
  private final Map<String, DocMap> docMaps = new HashMap<>();

  private final List<Closeable> onClose = new ArrayList<>();

  /** Null in a segment without raw vectors. */
  private FlatVectorsReader raw;

  private IndexInput codes;
  private IndexInput graph;

  FreshetVectorsReader(SegmentReadState state) throws IOException {
    this.fields = state.fieldInfos;
    this.maxDoc = state.segmentInfo.maxDoc();
    try {
      readMeta(state);
    } catch (Throwable t) {
      IOUtils.closeWhileHandlingException(this);
      throw t;
    }
  }

  /** The reader that holds {@code field} for {@code reader}, or null if that is not Freshet's. */
  static FreshetVectorsReader of(KnnVectorsReader reader, String field) {
    KnnVectorsReader inner =
        reader instanceof PerFieldKnnVectorsFormat.FieldsReader perField
            ? perField.getFieldReader(field)
            : reader;
    return inner instanceof FreshetVectorsReader freshet ? freshet : null;
  }

  /**
   * Lucene's usual way, {@link CodecUtil#checkFooter(ChecksumIndexInput, Throwable)}, attaches a
   * {@link CorruptIndexException} to whatever fails meanwhile, and Elasticsearch then marks the
   * shard corrupt for good. So the checksum is verified first, and other failures stay what they
   * are.
   */
  private void readMeta(SegmentReadState state) throws IOException {
    try (IndexInput meta =
        state.directory.openInput(SegmentFile.META.name(state), IOContext.READONCE)) {
      CodecUtil.checksumEntireFile(meta);
      int version = SegmentFile.META.readVersion(meta, state);
      codes = SegmentFile.CODES.open(state, version);
      graph = SegmentFile.GRAPH.open(state, version);
      if (meta.readByte() != 0) {
        raw = RawVectors.open(state);
      }
      for (int number = meta.readInt(); number != -1; number = meta.readInt()) {
        readField(state.segmentInfo, version, number, meta);
      }
      if (meta.getFilePointer() != meta.length() - CodecUtil.footerLength()) {
        throw new CorruptIndexException("the fields do not end at the footer", meta);
      }
    }
  }

  private void readField(SegmentInfo segment, int version, int fieldNumber, IndexInput meta)
      throws IOException {
    FieldInfo field = fields.fieldInfo(fieldNumber);
    if (field == null) {
      throw new CorruptIndexException("unknown field number " + fieldNumber, meta);
    }
    int size = meta.readVInt();
    StageInput in =
        new StageInput(version, segment, field, size, raw, meta, codes, graph, onClose::add);
    if (size < 0 || size > maxDoc) {
      throw in.corrupt(size + " vectors are coded for " + maxDoc + " documents");
    }
    if (raw == null) {
      docMaps.put(field.name, DocMap.read(field, size, meta, codes));
    } else if (size != raw.getFloatVectorValues(field.name).size()) {
      throw in.corrupt(size + " vectors are coded, which is not the number stored");
    }
    if (size > 0) {
      IndexType<?> type = IndexType.read(meta);
      types.put(field.name, type);
      stages.put(
          field.name,
          new StagePool(
              type.reader().apply(in),
              field.getVectorSimilarityFunction(),
              size,
              maxDoc,
              () -> stored(field.name),
              this::checkIntegrity));
    }
  }

  private FloatVectorValues stored(String field) throws IOException {
    if (raw != null) {
      return raw.getFloatVectorValues(field);
    }
    DocMap docs = docMaps.get(field);
    if (docs == null) {
      throw new IllegalArgumentException("field [" + field + "] is not in this segment");
    }
    return new DecodedVectors(docs, stage(field));
  }

  @Override
  public void search(String field, float[] target, KnnCollector collector, AcceptDocs acceptDocs)
      throws IOException {
    StagePool stage = stages.get(field);
    if (collector.getSearchStrategy() instanceof StageHandshake handshake) {
      handshake.answer(stage);
      return;
    } else if (stage == null) {
      // Throws for a field that is not in this segment.
      stored(field);
    }
    CheckedVectors.checkQuery(fields.fieldInfo(field), target);
    if (stage != null) {
      CollectorSearch.run(stage, target, collector, counted(acceptDocs));
    }
  }

  /** Queries that were made for other formats may give a cost of 0 for documents not counted. */
  private AcceptDocs counted(AcceptDocs docs) throws IOException {
    return docs != null && docs.cost() > 0
        ? docs
        : AcceptDocs.fromLiveDocs(docs == null ? null : docs.bits(), maxDoc);
  }

  /** The field's stage, or null if it has no vectors. */
  Stage stage(String field) {
    StagePool pool = stages.get(field);
    return pool == null ? null : pool.stage();
  }

  /** The name of the field's index type, or null if it has no vectors. */
  String typeName(String field) {
    return types.containsKey(field) ? types.get(field).name() : null;
  }

  @Override
  public FloatVectorValues getFloatVectorValues(String field) throws IOException {
    return new CheckedVectors(fields.fieldInfo(field), stored(field));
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
    Map<String, Long> rawBytes = raw == null ? Map.of() : raw.getOffHeapByteSize(field);
    return stage == null ? rawBytes : mergeOffHeapByteSizeMaps(rawBytes, stage.offHeapBytes());
  }

  @Override
  public void checkIntegrity() throws IOException {
    if (raw != null) {
      raw.checkIntegrity();
    }
    CodecUtil.checksumEntireFile(codes);
    CodecUtil.checksumEntireFile(graph);
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(() -> IOUtils.close(onClose), raw, codes, graph);
  }
}
