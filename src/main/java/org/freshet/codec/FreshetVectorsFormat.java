package org.freshet.codec;

import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.Executor;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.codecs.KnnVectorsReader;
import org.apache.lucene.codecs.KnnVectorsWriter;
import org.apache.lucene.index.SegmentReadState;
import org.apache.lucene.index.SegmentWriteState;
import org.freshet.simd.Kernels;

/**
 * Float vectors, indexed by a graph or a scan over LVQ codes, and re-ranked from a second level of
 * codes. A search's {@code k} is also how wide it looks.
 *
 * <p>The raw vectors and the map from ordinals to documents are those of {@link
 * org.apache.lucene.codecs.lucene99.Lucene99FlatVectorsFormat} ({@code .vec}, {@code .vemf}). Three
 * files come on top, each between an {@link org.apache.lucene.codecs.CodecUtil#writeIndexHeader
 * index header} and a checksum footer. Numbers are little-endian.
 *
 * <p>A <b>table</b> holds one row of a fixed size for each ordinal. It starts at a multiple of 64
 * bytes and is followed by 64 zero bytes. The metadata refers to it by that start, as a vlong.
 *
 * <h2>.vem (metadata)</h2>
 *
 * <p>For each field with at least one vector, and ended by the field number -1:
 *
 * <ul>
 *   <li><b>[int32]</b> field number
 *   <li><b>[vint]</b> index type: 0 {@code lvq_flat}, 1 {@code lvq_graph}
 *   <li><b>[vint]</b> number of vectors
 *   <li><b>[vint]</b> geometry: 0 Euclidean, 1 unit sphere, 2 inner product
 *   <li><b>[vint]</b> bits, <b>[vint]</b> residual bits
 *   <li><b>[vint]</b> number of means
 *   <li><b>[float32 × dims]</b> the centre, then each mean
 *   <li><b>[table]</b> residual rows, only if there are residual bits
 *   <li><b>[table]</b> first-level rows
 *   <li>only for {@code lvq_graph}: <b>[vint]</b> maximum degree, or 0 for a segment too small for
 *       a graph. Unless 0: <b>[vint]</b> number of entry nodes, <b>[vint]</b> each of them, and
 *       <b>[table]</b> neighbours
 * </ul>
 *
 * <h2>.veq (codes)</h2>
 *
 * <p>A <b>plane</b> holds four bits of each dimension in 32-bit words. Dimensions come in blocks of
 * 128, and the last block may be shorter. A block of {@code n} dimensions has {@code w = ceil(n /
 * 8)} words, and its dimension {@code d} is nibble {@code d / w} of word {@code d % w}. A 4-bit
 * code is one plane. An 8-bit code is two, low nibbles first.
 *
 * <p>A residual row is a code. A first-level row is padded to a multiple of 32 bytes:
 *
 * <ul>
 *   <li>the code
 *   <li><b>[float32]</b> lower bound, <b>[float32]</b> step. With {@code r = lower + step * code},
 *       the first level decodes to {@code mean + r}. The second adds {@code step * (residual /
 *       (2^residualBits - 1) - 1/2)}
 *   <li><b>[float32]</b> {@code |r|² + 2 <mean - centre, r> - squared error}
 *   <li><b>[float32]</b> the vector's squared norm; under cosine it is normalized before coding
 *   <li><b>[float32]</b> the first level's squared error
 *   <li><b>[uint16]</b> which mean
 * </ul>
 *
 * <h2>.vex (graph)</h2>
 *
 * <p>A row has as many ordinals as the maximum degree, each in the fewest whole bytes that hold the
 * largest ordinal. A node's neighbours come first, nearest first; its own ordinal fills the rest.
 */
public final class FreshetVectorsFormat extends KnnVectorsFormat {
  /** The most dimensions that a vector may have. */
  public static final int MAX_DIMENSIONS = 4096;

  private static final String NAME = "FreshetVectorsFormat";

  private final StageOptions options;
  private final int mergeWorkers;
  private final Executor mergeExecutor;

  /** A graph with default options. Lucene also reads every Freshet segment through this. */
  public FreshetVectorsFormat() {
    this(LvqGraphOptions.DEFAULT);
  }

  /** Writes segments with {@code options}, and merges on one thread. */
  public FreshetVectorsFormat(StageOptions options) {
    this(options, 1, null);
  }

  /**
   * Writes segments with {@code options}, and merges on several threads.
   *
   * @param mergeWorkers how many threads one merge may use, its own included
   * @param mergeExecutor lends the other threads; if null, the merge scheduler does
   */
  public FreshetVectorsFormat(StageOptions options, int mergeWorkers, Executor mergeExecutor) {
    super(NAME);
    OptionChecks.between("mergeWorkers", mergeWorkers, 1, Integer.MAX_VALUE);
    this.options = Objects.requireNonNull(options, "options");
    this.mergeWorkers = mergeWorkers;
    this.mergeExecutor = mergeExecutor;
  }

  /** Names the kernels in use: "Vector API, 512 bits", say, or "scalar: " and the reason. */
  public static String kernels() {
    return Kernels.best().description();
  }

  @Override
  public KnnVectorsWriter fieldsWriter(SegmentWriteState state) throws IOException {
    return new FreshetVectorsWriter(state, options, mergeWorkers, mergeExecutor);
  }

  @Override
  public KnnVectorsReader fieldsReader(SegmentReadState state) throws IOException {
    return new FreshetVectorsReader(state);
  }

  @Override
  public int getMaxDimensions(String fieldName) {
    return MAX_DIMENSIONS;
  }

  @Override
  public String toString() {
    return NAME + "(" + options + ")";
  }
}
