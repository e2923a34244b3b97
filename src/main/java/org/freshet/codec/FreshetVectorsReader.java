package org.freshet.codec;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.codecs.KnnVectorsReader;
import org.apache.lucene.codecs.perfield.PerFieldKnnVectorsFormat;
import org.apache.lucene.index.ByteVectorValues;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.index.SegmentInfo;
import org.apache.lucene.index.SegmentReadState;
import org.apache.lucene.index.VectorEncoding;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.KnnCollector;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.util.IOSupplier;
import org.apache.lucene.util.IOUtils;
import org.freshet.quantize.DenseVector;
import org.freshet.quantize.Elements;
import org.freshet.stage.Stage;
import org.freshet.stage.plan.StagePool;
import org.freshet.stage.store.DocMap;
import org.freshet.stage.store.RawVectors;
import org.freshet.stage.store.Residency;
import org.freshet.stage.store.SegmentFile;
import org.freshet.stage.store.StageInput;
import org.freshet.stage.store.Table;

/**
 * Opens the stages of a segment.
 *
 * <p>It is its own merge instance. Lucene does not always say when it is done with one, so the
 * files that searches share would keep the advice for a merge. See {@link #readInOrder}.
 */
final class FreshetVectorsReader extends KnnVectorsReader {
  /**
   * One field of the segment.
   *
   * @param vectors as they were indexed, or else as the codes give them back
   * @param rawBytes of those, where Lucene does not hold them
   * @param type null if there are no vectors, as is the pool
   */
  private record Entry(
      FieldInfo field, RawVectors vectors, long rawBytes, IndexType<?> type, StagePool pool) {
    KnnVectorValues open() throws IOException {
      return FieldVectors.open(field, elements(), vectors);
    }

    /** That of bytes or of bits, if the field has either. */
    Elements elements() {
      return pool == null ? Storage.DEFAULT.of(field) : pool.stage().elements();
    }
  }

  private final int maxDoc;
  private final Activity activity;
  private final Map<String, Entry> entries = new HashMap<>();
  private final List<Closeable> onClose = new ArrayList<>();
  private SegmentFiles files;

  FreshetVectorsReader(SegmentReadState state) throws IOException {
    this.maxDoc = state.segmentInfo.maxDoc();
    this.activity = Activity.of(state.segmentInfo.dir);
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
      files = new SegmentFiles(state, version, meta);
      for (int number = meta.readInt(); number != -1; number = meta.readInt()) {
        FieldInfo field = state.fieldInfos.fieldInfo(number);
        if (field == null) {
          throw new CorruptIndexException("unknown field number " + number, meta);
        }
        entries.put(field.name, readField(state.segmentInfo, version, field, meta));
      }
      if (meta.getFilePointer() != meta.length() - CodecUtil.footerLength()) {
        throw new CorruptIndexException("the fields do not end at the footer", meta);
      }
    }
    if (entries.values().stream().allMatch(one -> one.type == null || one.type.hasLists())) {
      files.holdOnlyLists();
    }
  }

  private Entry readField(SegmentInfo segment, int version, FieldInfo field, IndexInput meta)
      throws IOException {
    int size = meta.readVInt();
    StageInput in =
        new StageInput(
            version, segment, field, size, null, meta, files.codes, files.graph, onClose::add);
    if (size < 0 || size > maxDoc) {
      throw in.corrupt(size + " vectors are coded for " + maxDoc + " documents");
    }
    IOSupplier<KnnVectorValues> views;
    long rawBytes = 0;
    Residency residency = Residency.of(segment.dir, Residency.Part.VECTORS);
    if (files.rawFormat == RawFormat.FLAT) {
      views = () -> RawFormat.valuesOf(files.flat, field);
      in = in.with(new RawVectors(() -> RawFormat.valuesOf(files.searchedFlat, field), residency));
      if (size != views.get().size()) {
        throw in.corrupt(size + " vectors are coded, which is not the number stored");
      }
    } else if (files.rawFormat == RawFormat.BFLOAT16) {
      DocMap docs = DocMap.read(field, size, meta, files.codes);
      Table table = in.readTable(files.codes, Short.BYTES * field.getVectorDimension());
      Table searched = table.in(files.searchedCodes);
      views = () -> new BFloat16Vectors(docs, table);
      in = in.with(new RawVectors(() -> new BFloat16Vectors(docs, searched), residency));
      rawBytes = (long) size * table.rowBytes();
    } else {
      DocMap docs = DocMap.read(field, size, meta, files.codes);
      views = () -> new DecodedVectors(docs, stage(field.name));
    }
    RawVectors vectors = new RawVectors(views, residency);
    if (size == 0) {
      return new Entry(field, vectors, 0, null, null);
    }
    IndexType<?> type = IndexType.read(meta);
    StagePool pool =
        new StagePool(
            type.reader().apply(in),
            field.getVectorSimilarityFunction(),
            size,
            maxDoc,
            () -> entry(field.name).open(),
            this::checkIntegrity);
    return new Entry(field, vectors, rawBytes, type, pool);
  }

  private Entry entry(String field) {
    Entry entry = entries.get(field);
    if (entry == null) {
      throw new IllegalArgumentException("field [" + field + "] is not in this segment");
    }
    return entry;
  }

  private Entry entry(String field, VectorEncoding encoding) {
    Entry entry = entry(field);
    if (entry.field.getVectorEncoding() != encoding) {
      throw FieldVectors.wrongEncoding(entry.field);
    }
    return entry;
  }

  @Override
  public void search(String field, float[] target, KnnCollector collector, AcceptDocs acceptDocs)
      throws IOException {
    if (!answersHandshake(field, collector)) {
      activity.addSegmentQuery(target);
      search(entry(field), DenseVector.of(target), collector, acceptDocs);
    }
  }

  @Override
  public void search(String field, byte[] target, KnnCollector collector, AcceptDocs acceptDocs)
      throws IOException {
    if (!answersHandshake(field, collector)) {
      activity.addSegmentQuery(target);
      Entry entry = entry(field, VectorEncoding.BYTE);
      search(entry, DenseVector.of(entry.elements(), target), collector, acceptDocs);
    }
  }

  private boolean answersHandshake(String field, KnnCollector collector) {
    if (collector.getSearchStrategy() instanceof StageHandshake handshake) {
      handshake.answer(entries.containsKey(field) ? entries.get(field).pool : null);
      return true;
    }
    return false;
  }

  private void search(Entry entry, DenseVector target, KnnCollector collector, AcceptDocs docs)
      throws IOException {
    FieldVectors.checkQuery(entry.field, target);
    if (entry.pool != null) {
      CollectorSearch.run(entry.pool, target, collector, counted(docs));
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
    Entry entry = entries.get(field);
    return entry == null || entry.pool == null ? null : entry.pool.stage();
  }

  /** The name of the index type of a field that has a stage. */
  String typeName(String field) {
    return entry(field).type.name();
  }

  /** Prepares its files for a merge, until the result is closed. */
  Closeable readInOrder() throws IOException {
    return files.readInOrder();
  }

  @Override
  public FloatVectorValues getFloatVectorValues(String field) throws IOException {
    return (FloatVectorValues) entry(field, VectorEncoding.FLOAT32).open();
  }

  @Override
  public ByteVectorValues getByteVectorValues(String field) throws IOException {
    return (ByteVectorValues) entry(field, VectorEncoding.BYTE).open();
  }

  @Override
  public Map<String, Long> getOffHeapByteSize(FieldInfo field) {
    Stage stage = stage(field.name);
    Map<String, Long> raw =
        switch (files.rawFormat) {
          case NONE -> Map.of();
          case FLAT -> files.flat.getOffHeapByteSize(field);
          case BFLOAT16 -> Map.of(Stage.RAW, entry(field.name).rawBytes);
        };
    return stage == null ? raw : mergeOffHeapByteSizeMaps(raw, stage.offHeapBytes());
  }

  @Override
  public void checkIntegrity() throws IOException {
    files.checkIntegrity();
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(() -> IOUtils.close(onClose), files);
  }
}
