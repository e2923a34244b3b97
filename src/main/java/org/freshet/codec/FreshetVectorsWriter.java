package org.freshet.codec;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.codecs.KnnFieldVectorsWriter;
import org.apache.lucene.codecs.KnnVectorsReader;
import org.apache.lucene.codecs.KnnVectorsWriter;
import org.apache.lucene.codecs.hnsw.FlatVectorScorerUtil;
import org.apache.lucene.codecs.hnsw.FlatVectorsReader;
import org.apache.lucene.codecs.hnsw.FlatVectorsWriter;
import org.apache.lucene.codecs.lucene99.Lucene99FlatVectorsReader;
import org.apache.lucene.codecs.lucene99.Lucene99FlatVectorsWriter;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.FieldInfos;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.IndexFileNames;
import org.apache.lucene.index.MergeState;
import org.apache.lucene.index.SegmentReadState;
import org.apache.lucene.index.SegmentWriteState;
import org.apache.lucene.index.Sorter;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.store.DataAccessHint;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexOutput;
import org.apache.lucene.util.IORunnable;
import org.apache.lucene.util.IOUtils;
import org.apache.lucene.util.RamUsageEstimator;
import org.freshet.graph.Workers;
import org.freshet.quantize.Elements;
import org.freshet.stage.MergeSource;
import org.freshet.stage.StageOutput;
import org.freshet.stage.store.DocMap;
import org.freshet.stage.store.SegmentFile;
import org.freshet.stage.store.StageVectors;

/**
 * Writes the raw vectors first, and then builds each field's stage from that file. By then Lucene
 * has sorted, merged and dropped deleted documents, so a stage sees only final ordinals, and no
 * merge needs the vectors on the heap. Where the segment keeps no floats, the file is deleted
 * afterwards.
 */
final class FreshetVectorsWriter extends KnnVectorsWriter {
  private static final long SHALLOW_BYTES =
      RamUsageEstimator.shallowSizeOfInstance(FreshetVectorsWriter.class);

  private static final String COMPONENT = "FRESHET";

  private final SegmentWriteState state;
  private final StageOptions options;
  private final Storage storage;
  private final RawFormat rawFormat;
  private final int mergeWorkers;
  private final Executor mergeExecutor;
  private final MergeBudget mergeBudget;
  private final List<FieldInfo> fields = new ArrayList<>();

  /** Ends the advice that the sources of a merge are read in order. */
  private final List<Closeable> inOrder = new ArrayList<>();

  /** Null at a flush. */
  private MergeState merge;

  /** Null once the raw vectors are written. */
  private FlatVectorsWriter raw;

  FreshetVectorsWriter(
      SegmentWriteState state,
      StageOptions options,
      Storage storage,
      int mergeWorkers,
      Executor mergeExecutor,
      MergeBudget mergeBudget)
      throws IOException {
    this.state = state;
    this.options = options;
    this.storage = storage;
    if (options.rawVectors()) {
      this.rawFormat =
          storage.elements() == Elements.BFLOAT16 ? RawFormat.BFLOAT16 : RawFormat.FLAT;
    } else {
      this.rawFormat = RawFormat.NONE;
    }
    this.mergeWorkers = mergeWorkers;
    this.mergeExecutor = mergeExecutor;
    this.mergeBudget = mergeBudget;
    this.raw =
        new Lucene99FlatVectorsWriter(state, FlatVectorScorerUtil.getLucene99FlatVectorsScorer());
  }

  @Override
  public KnnFieldVectorsWriter<?> addField(FieldInfo field) throws IOException {
    register(field);
    return raw.addField(field);
  }

  @Override
  public void flush(int maxDoc, Sorter.DocMap sortMap) throws IOException {
    raw.flush(maxDoc, sortMap);
  }

  @Override
  public IORunnable mergeOneField(FieldInfo field, MergeState merge) throws IOException {
    register(field);
    this.merge = merge;
    for (KnnVectorsReader source : merge.knnVectorsReaders) {
      FreshetVectorsReader freshet = FreshetVectorsReader.of(source, field.name);
      if (freshet != null) {
        inOrder.add(freshet.readInOrder());
      }
    }
    raw.mergeOneFlatVectorField(field, merge);
    return null;
  }

  private void register(FieldInfo field) {
    if (storage.of(field).areBytes() && rawFormat != RawFormat.FLAT) {
      throw new IllegalArgumentException(
          "field ["
              + field.name
              + "] has byte vectors, which need a format that keeps raw vectors as they are");
    }
    fields.add(field);
  }

  @Override
  public void finish() throws IOException {
    if (raw == null) {
      throw new IllegalStateException("already finished");
    }
    raw.finish();
    raw.close();
    raw = null;
    try (FlatVectorsReader written = openRaw();
        IndexOutput meta = SegmentFile.META.create(state);
        IndexOutput codes = SegmentFile.CODES.create(state);
        IndexOutput graph = SegmentFile.GRAPH.create(state)) {
      meta.writeByte((byte) List.of(RawFormat.values()).indexOf(rawFormat));
      meta.writeByte((byte) (storage.onDisk() ? 1 : 0));
      for (FieldInfo field : fields) {
        FloatVectorValues vectors =
            IndexedVectors.of(storage.of(field), RawFormat.valuesOf(written, field));
        meta.writeInt(field.number);
        meta.writeVInt(vectors.size());
        if (rawFormat != RawFormat.FLAT) {
          DocMap.write(vectors, state.segmentInfo.maxDoc(), meta, codes);
        }
        if (rawFormat == RawFormat.BFLOAT16) {
          BFloat16Vectors.write(
              new StageVectors(vectors, false, workers().checkAborted()), codes, meta);
        }
        if (vectors.size() > 0) {
          writeStage(field, vectors, meta, codes, graph);
        }
      }
      meta.writeInt(-1);
      CodecUtil.writeFooter(meta);
      CodecUtil.writeFooter(codes);
      CodecUtil.writeFooter(graph);
    }
    if (rawFormat != RawFormat.FLAT) {
      for (String extension : RawFormat.FLAT_EXTENSIONS) {
        state.directory.deleteFile(
            IndexFileNames.segmentFileName(state.segmentInfo.name, state.segmentSuffix, extension));
      }
    }
  }

  private void writeStage(
      FieldInfo field,
      FloatVectorValues vectors,
      IndexOutput meta,
      IndexOutput codes,
      IndexOutput graph)
      throws IOException {
    StageOptions wanted = wanted(storage.of(field), vectors.size());
    // A flush is bounded by the buffer that it empties.
    MergeBudget budget = merge == null ? MergeBudget.UNLIMITED : mergeBudget;
    BuildHeap heap = new BuildHeap(vectors.size(), vectors.dimension());
    StageOptions own = heap.within(budget.limit(), wanted);
    if (state.infoStream.isEnabled(COMPONENT)) {
      state.infoStream.message(
          COMPONENT,
          "field [%s] of segment [%s]: %s vectors as %s%s, in %s bytes of heap"
              .formatted(
                  field.name,
                  state.segmentInfo.name,
                  vectors.size(),
                  own,
                  own.equals(wanted) ? "" : " in place of " + wanted,
                  heap.bytes(own)));
    }
    Activity activity = Activity.of(state.segmentInfo.dir);
    activity.add(Activity.Counter.LEANER_TYPES, own.equals(wanted) ? 0 : 1);
    long asked = System.nanoTime();
    try (Closeable _ = budget.admit(heap.bytes(own), workers().checkAborted())) {
      activity.add(Activity.Counter.WAITED_NANOS, System.nanoTime() - asked);
      IndexType.of(own).write(own, output(field, vectors, meta, codes, graph));
    }
  }

  private StageOptions wanted(Elements elements, int size) {
    if (elements.areBytes()) {
      return new RawListsOptions(
          elements, options instanceof LvqListsOptions own ? own.lists() : 0);
    }
    return options instanceof AutoOptions auto ? auto.forSize(size) : options;
  }

  private StageOutput output(
      FieldInfo field,
      FloatVectorValues stored,
      IndexOutput meta,
      IndexOutput codes,
      IndexOutput graph)
      throws IOException {
    List<MergeSource> sources = merge == null ? List.of() : MergeSources.of(merge, field, stored);
    VectorSimilarityFunction similarity = field.getVectorSimilarityFunction();
    Workers workers = workers();
    StageVectors vectors =
        new StageVectors(
            stored, similarity == VectorSimilarityFunction.COSINE, workers.checkAborted());
    return new StageOutput(state, field, vectors, sources, workers, meta, codes, graph);
  }

  private Workers workers() {
    if (merge == null) {
      return Workers.CALLER;
    }
    Executor executor = mergeExecutor == null ? merge.intraMergeTaskExecutor : mergeExecutor;
    return executor == null
        ? new Workers(1, Runnable::run, merge::checkAborted)
        : new Workers(mergeWorkers, executor, merge::checkAborted);
  }

  private FlatVectorsReader openRaw() throws IOException {
    SegmentReadState readState =
        new SegmentReadState(
            state.directory,
            state.segmentInfo,
            new FieldInfos(fields.toArray(FieldInfo[]::new)),
            IOContext.DEFAULT,
            state.segmentSuffix);
    // Even samples are read in order. Only a graph on the floats comes back to them at random.
    return new Lucene99FlatVectorsReader(
        readState,
        FlatVectorScorerUtil.getLucene99FlatVectorsScorer(),
        options instanceof HnswOptions ? null : DataAccessHint.SEQUENTIAL);
  }

  @Override
  public long ramBytesUsed() {
    return SHALLOW_BYTES + (raw == null ? 0 : raw.ramBytesUsed());
  }

  @Override
  public void close() throws IOException {
    List<Closeable> advice = List.copyOf(inOrder);
    inOrder.clear();
    IOUtils.close(raw, () -> IOUtils.close(advice));
  }
}
