package org.freshet.stage.lists;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.util.BitUtil;
import org.freshet.quantize.Floats;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.RandomRotation;
import org.freshet.quantize.Rows;
import org.freshet.quantize.SignBlock;
import org.freshet.quantize.TrainingSample;
import org.freshet.stage.StageOutput;
import org.freshet.stage.store.ScratchTable;
import org.freshet.stage.store.Table;

/**
 * Writes {@link StoredLists}. A merge that changes little of its largest source keeps that one's
 * centroids and codes. Any other learns new centroids, starting from those of its sources.
 */
final class ListWriter {
  /**
   * Centroids are learnt again once this share of the vectors that they were for has come or gone.
   */
  private static final double MAX_CHANGES = 0.25;

  /** Or once new vectors lie this many times as far from them, squared, as the old ones do. */
  private static final double MAX_DRIFT = 1.25;

  private static final int DRIFT_SAMPLE = 128;

  /**
   * A table is off by about 3% of the query's distance from the origin, and a code by 75% of that
   * from the centroid. Up to this ratio of the squares, the first adds under 3% to the second.
   */
  private static final double MAX_OFFSET = 32;

  /** Vectors that the workers code between two writes. */
  private static final int BATCH = 4096;

  private final boolean innerProduct;
  private final FloatVectorValues vectors;
  private final StageOutput out;
  private final SignBlock layout;
  private final int size;

  /** By ordinal: its list. */
  private final int[] listOf;

  /** By ordinal: its place in the kept blocks, or the complement of its new row. */
  private final int[] places;

  /** Null unless a source's codes are kept. */
  private ListSource kept;

  private Centroids centroids;
  private float[] mean;

  /** By list: the sum of the squared residuals. */
  private double[] residuals;

  ListWriter(Geometry geometry, FloatVectorValues vectors, StageOutput out) {
    this.vectors = vectors;
    this.innerProduct = geometry == Geometry.INNER_PRODUCT;
    this.out = out;
    this.layout = StoredLists.codeLayout(vectors.dimension());
    this.size = vectors.size();
    this.listOf = new int[size];
    this.places = new int[size];
  }

  /** Writes so many lists, or with {@code about} any number that suited a source. */
  void write(int lists, boolean about, List<ListSource> sources) throws IOException {
    for (ListSource source : sources) {
      int own = source.lists().lists();
      boolean suits = about ? 3 * own > lists && own < 2 * lists : own == lists;
      if (kept == null
          && suits
          && source.changesIn(size) <= MAX_CHANGES * source.lists().header().trainedSize()) {
        keepIfItFits(source);
      }
    }
    if (kept == null) {
      learn(lists, about, sources);
    }
    residuals = new double[centroids.size()];
    try (ScratchTable rows = new ScratchTable(out.state(), SignEncoder.rowBytes(layout))) {
      encode(rows);
      writeLists(rows.finish());
    }
  }

  private void learn(int lists, boolean about, List<ListSource> sources) throws IOException {
    Arrays.fill(places, -1);
    // Against a long mean, a short centroid would be lost in the rounding.
    mean = innerProduct ? new float[vectors.dimension()] : TrainingSample.mean(vectors);
    centroids =
        new Clustering(vectors, mean, out.workers())
            .learn(lists, about, sources.stream().map(ListSource::lists).toList());
  }

  private void keepIfItFits(ListSource source) throws IOException {
    StoredLists lists = source.lists();
    Arrays.fill(places, -1);
    source.locate(listOf, places);
    mean = lists.mean();
    centroids = lists.readCentroids();
    int[] fresh = IntStream.range(0, size).filter(ord -> places[ord] < 0).toArray();
    SignEncoder encoder = new SignEncoder(vectors, mean, centroids);
    byte[] row = new byte[SignEncoder.rowBytes(layout)];
    double found = 0;
    double expected = 0;
    for (int pick :
        TrainingSample.spread(
            fresh.length, Math.min(fresh.length, DRIFT_SAMPLE), new SplittableRandom(size))) {
      expected += lists.spread(encoder.encode(fresh[pick], row));
      found += squaredResidual(row);
    }
    kept = found <= MAX_DRIFT * expected ? source : null;
  }

  private float squaredResidual(byte[] row) {
    return (float) BitUtil.VH_LE_FLOAT.get(row, layout.columns() + SignEncoder.SQUARED_RESIDUAL);
  }

  /** Codes the vectors that are not kept, in the order of their ordinals. */
  private void encode(ScratchTable rows) throws IOException {
    SignEncoder[] encoders = new SignEncoder[out.workers().count()];
    byte[][] batch = new byte[Math.min(size, BATCH)][SignEncoder.rowBytes(layout)];
    int written = 0;
    for (int start = 0; start < size; start += batch.length) {
      int first = start;
      int end = (int) Math.min(size, (long) start + batch.length);
      out.workers()
          .forEach(
              start,
              end,
              (worker, ord) -> {
                if (encoders[worker] == null) {
                  encoders[worker] = new SignEncoder(vectors.copy(), mean, centroids);
                }
                if (places[ord] < 0) {
                  listOf[ord] = encoders[worker].encode(ord, batch[ord - first]);
                }
              });
      for (int ord = start; ord < end; ord++) {
        if (places[ord] < 0) {
          places[ord] = ~written++;
          rows.add(batch[ord - first]);
          residuals[listOf[ord]] += squaredResidual(batch[ord - first]);
        } else {
          residuals[listOf[ord]] += kept.lists().spread(listOf[ord]);
        }
      }
    }
  }

  private void writeLists(Table rows) throws IOException {
    int lists = centroids.size();
    int[] sizes = new int[lists];
    for (int list : listOf) {
      sizes[list]++;
    }
    float[] spreads = new float[lists];
    float[] squaredLengths = new float[lists];
    for (int list = 0; list < lists; list++) {
      spreads[list] = (float) (residuals[list] / Math.max(1, sizes[list]));
      squaredLengths[list] = Floats.dot(centroids.point(list), centroids.point(list));
    }
    StoredLists.Header header = header(spreads);
    StoredLists.writeMeta(header, sizes, spreads, squaredLengths, out);
    float[] shift =
        new RandomRotation(mean.length)
            .apply(mean, header.originIsMean() ? mean : new float[mean.length]);
    float[] terms = new float[lists];
    for (int list = 0; list < lists && !innerProduct; list++) {
      terms[list] = squaredLengths[list] + 2 * Floats.dot(shift, centroids.point(list));
    }
    Table.start(out.graph(), out.meta());
    centroids.write(terms, out.graph());
    Table.end(out.graph());
    Table.start(out.graph(), out.meta());
    writeBlocks(sizes, rows.rows(), header.originIsMean());
    Table.end(out.graph());
  }

  private StoredLists.Header header(float[] spreads) {
    if (kept != null) {
      StoredLists.Header old = kept.lists().header();
      return new StoredLists.Header(
          mean, old.originIsMean(), old.planes(), old.trainedSize(), (int) kept.changesIn(size));
    }

    boolean farOff = Floats.dot(mean, mean) > MAX_OFFSET * StoredLists.median(spreads);
    return new StoredLists.Header(mean, farOff, centroids.planes(), size, 0);
  }

  private void writeBlocks(int[] sizes, Rows rows, boolean originIsMean) throws IOException {
    int[] ends = new int[sizes.length];
    for (int list = 1; list < sizes.length; list++) {
      ends[list] = ends[list - 1] + sizes[list - 1];
    }
    int[] byList = new int[size];
    for (int ord = 0; ord < size; ord++) {
      byList[ends[listOf[ord]]++] = ord;
    }
    Rows keptBlocks = kept == null ? null : kept.lists().codes.rows();
    BlockWriter blocks = new BlockWriter(layout, out.graph());
    for (int list = 0, i = 0; list < sizes.length; list++) {
      out.workers().checkAborted().run();
      for (; i < ends[list]; i++) {
        int ord = byList[i];
        if (places[ord] < 0) {
          blocks.add(ord, rows, ~places[ord], innerProduct, originIsMean);
        } else {
          blocks.copy(ord, keptBlocks, places[ord]);
        }
      }
      blocks.endList();
    }
  }
}
