package org.freshet.codec;

import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.Executor;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.codecs.KnnVectorsReader;
import org.apache.lucene.codecs.KnnVectorsWriter;
import org.apache.lucene.codecs.perfield.PerFieldKnnVectorsFormat;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.SegmentReadState;
import org.apache.lucene.index.SegmentWriteState;
import org.freshet.Internal;
import org.freshet.simd.Kernels;
import org.freshet.simd.SignKernels;

/**
 * Float vectors, indexed by lists, a graph or a scan over LVQ codes, or by lists or trees over PQ
 * codes, and then re-ranked; or by Lucene's HNSW. Bytes and bits are indexed by lists alone. A
 * search's {@code k} is also how wide it looks.
 *
 * <p>The raw vectors and the map from ordinals to documents are those of {@link
 * org.apache.lucene.codecs.lucene99.Lucene99FlatVectorsFormat} ({@code .vec}, {@code .vemf}),
 * unless the segment has none or they are bfloat16. Three files come on top, each between an {@link
 * org.apache.lucene.codecs.CodecUtil#writeIndexHeader index header} and a checksum footer. Numbers
 * are little-endian.
 *
 * <p>A <b>table</b> holds one row of a fixed size for each ordinal. It starts at a multiple of 64
 * bytes and is followed by 64 zero bytes. The metadata refers to it by that start, as a vlong.
 *
 * <h2>.vem (metadata)</h2>
 *
 * <p>One <b>[byte]</b> for the raw vectors: 0 none, 1 in the flat format, 2 bfloat16. From format
 * version 2 on, a <b>[byte]</b> that is 1 if searches read them by direct I/O. Then for each field,
 * and ended by the field number -1:
 *
 * <ul>
 *   <li><b>[int32]</b> field number, <b>[vint]</b> number of vectors
 *   <li>only without the flat format: the map from ordinals to documents, as {@link
 *       org.apache.lucene.codecs.lucene95.OrdToDocDISIReaderConfiguration} stores it, with its data
 *       in {@code .veq}
 *   <li>only for bfloat16: <b>[table]</b> in {@code .veq} the upper 16 bits of each float
 * </ul>
 *
 * <p>A field with at least one vector goes on:
 *
 * <ul>
 *   <li><b>[vint]</b> index type: 0 {@code lvq_flat}, 1 {@code lvq_graph}, 2 {@code pq_inverted}, 3
 *       {@code ivfadc}, 4 {@code pq_tree}, 5 {@code hnsw}, and from format version 1 on 6 {@code
 *       lvq_lists}, and from version 2 on 7 {@code raw_lists}
 * </ul>
 *
 * <p>A {@code raw_lists} goes on with a <b>[vint]</b> 0 for bytes or 1 for bits, a <b>[vint]</b>
 * geometry, and lists as in {@code lvq_lists}. A bit is a dimension with the value -0.5 or 0.5.
 *
 * <p>The LVQ types go on:
 *
 * <ul>
 *   <li><b>[vint]</b> geometry: 0 Euclidean, 1 unit sphere, 2 inner product
 *   <li><b>[vint]</b> bits, <b>[vint]</b> residual bits, <b>[vint]</b> number of means
 *   <li><b>[float32 × dims]</b> the centre, then each mean
 *   <li><b>[float32]</b> the first level's mean squared error when the means were learnt
 *   <li><b>[table]</b> residual rows, only if there are residual bits
 *   <li><b>[table]</b> first-level rows
 *   <li><b>[float32]</b> the first level's error relative to the vectors
 * </ul>
 *
 * <p>An {@code lvq_graph} goes on with a <b>[vint]</b> maximum degree, which is 0 for a segment too
 * small for a graph, and otherwise:
 *
 * <ul>
 *   <li><b>[vint]</b> build window, <b>[float32]</b> alpha, <b>[vint]</b> neighbourhood: 0 Vamana,
 *       1 fixed, 2 log, 3 log SAT
 *   <li><b>[vint]</b> number of entry nodes, <b>[vint]</b> each of them
 *   <li>for each k of 1, 3, 10, 30 and 100: <b>[float32 × 32]</b> recalls, then <b>[float32 ×
 *       32]</b> visits, of searches that look {@code i * (i + 2) / 1024} beyond the k-th distance
 *   <li><b>[vint]</b> how many nodes have come or gone since that was measured
 *   <li><b>[table]</b> neighbours, <b>[table]</b> strict degrees
 * </ul>
 *
 * <p>An {@code lvq_lists} goes on with a <b>[vint]</b> number of lists, which is 0 for a segment
 * too small for lists, and otherwise:
 *
 * <ul>
 *   <li>the codebook: its hash as two <b>[int64]</b>; <b>[vint]</b> the blocks of centroids in a
 *       group; <b>[float32 × dims]</b> the mean that the centroids are differences from;
 *       <b>[vint]</b> 1 if the origin of the terms is that mean, 0 if it is zero; <b>[float32]</b>
 *       the reach and <b>[float32]</b> the crowding that it measured; <b>[float32]</b> the mean
 *       squared residual of each centroid; for the centroids and then for the centres of their
 *       groups, <b>[vint]</b> their planes, 2 to 4, and <b>[float32]</b> the squared length of
 *       each; and for both a <b>[table]</b> of blocks in {@code .vex}
 *   <li><b>[vint]</b> the size of each list, and in the inner product geometry <b>[float32]</b> the
 *       greatest factor in each
 *   <li><b>[table]</b> in {@code .vex} blocks of codes
 *   <li>except for bits, <b>[table]</b> in {@code .vex} each vector's first code as a row: its
 *       signs, its term, its factor and the number of its list
 * </ul>
 *
 * <p>In format version 1 it goes on with the mean, the kind of origin and the planes; two
 * <b>[vint]</b> that are not used; the sizes, the mean squared residuals and the squared lengths;
 * and the tables of centroids and of codes.
 *
 * <p>The PQ types go on with a <b>[vint]</b> 0 in a segment too small for codes, and else 1 and:
 *
 * <ul>
 *   <li><b>[vint]</b> geometry, <b>[vint]</b> subspaces, <b>[vint]</b> rotation: 0 none, 1 asked
 *       for but of no use, 2 stored
 *   <li><b>[float32 × 256]</b> for each dimension, its value in each word. Subspace {@code s}
 *       starts at dimension {@code s * dims / subspaces}
 *   <li>a stored rotation, in {@code b = ceil(dims / 1024)} blocks that start at {@code i * dims /
 *       b}: for each dimension, <b>[float32]</b> weights over those of its block
 *   <li><b>[table]</b> notes: a code's squared error and, in the inner product geometry, the length
 *       of the vector whose direction it codes. Each is a <b>[short float]</b>, the upper 16 bits
 *       of a float32
 *   <li><b>[float32]</b> a sample's mean squared error when the words were learnt, and now; its
 *       mean squared distance from its mean; the error relative to the vectors; the largest squared
 *       error
 *   <li>{@code pq_inverted}: <b>[table]</b> codes, <b>[table]</b> in {@code .vex} the ordinal at
 *       each position, the lists, and the code of each list's centre
 *   <li>{@code ivfadc}: the clusters depth first, each a <b>[float32 × dims]</b> centre and a
 *       <b>[vint]</b> number of children; <b>[table]</b> for each position the code of the
 *       difference {@code r} from its leaf's centre {@code c}, <b>[float32]</b> {@code 2 <c - root
 *       centre, r>} and the ordinal; <b>[table]</b> in {@code .vex} the position of each ordinal;
 *       and the lists
 *   <li>{@code pq_tree}: <b>[vlong]</b> start and <b>[vlong]</b> length of the nodes in {@code
 *       .veq}; <b>[table]</b> in {@code .vex}, for each ordinal the offset of its node and its
 *       parent's ordinal
 * </ul>
 *
 * <p>An {@code hnsw} goes on with a <b>[vint]</b> {@code ef_construction}, which is 0 for a segment
 * too small for a graph, and otherwise:
 *
 * <ul>
 *   <li><b>[vint]</b> geometry, and recalls and visits as for a graph
 *   <li><b>[vint]</b> m, <b>[vint]</b> entry node, <b>[vint]</b> number of levels
 *   <li>for each level from the lowest: <b>[vint]</b> number of nodes, <b>[table]</b> in {@code
 *       .vex} with a row for each, by ordinal. That is 2m neighbours on the lowest level, and above
 *       it the node and m neighbours. The node's own ordinal fills the rest
 * </ul>
 *
 * <p><b>Lists</b> are a <b>[vint]</b> number, a <b>[vint]</b> size of each, in the inner product
 * geometry the <b>[float32]</b> greatest length in each, and unless there is only one, recalls and
 * visits as for a graph. Ordinals, positions and offsets take the fewest whole bytes that hold the
 * largest.
 *
 * <p>Tree <b>nodes</b> lie depth first: the ordinal, <b>[vint]</b> the bytes of its descendants, if
 * there are any a <b>[short float]</b> greatest distance to one, a bit for each subspace that
 * differs from the parent, and those bytes of the code. A root differs everywhere.
 *
 * <h2>.veq (LVQ codes)</h2>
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
 *   <li><b>[int8]</b> 0 with raw vectors. Without, the vector is what both levels decode to,
 *       rounded to multiples of 2 to this power, and on the unit sphere scaled to the norm above
 * </ul>
 *
 * <h2>.vex (graphs and lists)</h2>
 *
 * <p>A row of neighbours has as many ordinals as the maximum degree, each in the fewest whole bytes
 * that hold the largest ordinal. First come those that pruning would keep with an alpha of 1, then
 * the others, each nearest first; the node's own ordinal fills the rest. A strict degree is one
 * byte, the number of the former, at most 255.
 *
 * <p>Lists hold vectors that a {@link org.freshet.quantize.RandomRotation} has turned, in blocks of
 * 16 as {@link org.freshet.simd.SignKernels} lays them out. A centroid is half its factor times an
 * odd number in each dimension, whose binary digits are the planes with 0 for -1. Its term is
 * {@code |c|² + 2 <mean - origin, c>}. A code is one plane, the signs {@code s} of its residual
 * {@code r}. With {@code w = 2 |r|² / <r, s>} as its factor, its term is {@code |r|² + w <mean + c
 * - origin, s>}. In the inner product geometry the mean and all terms are 0, and a code's factor is
 * half as great. An <b>[int32]</b> ordinal for each code ends its block. A list is in the order of
 * its ordinals. It starts where the one before ends, unless it would then lie in more blocks than
 * it needs. A vector is in one or two lists. In format version 1 it is in one, each list starts a
 * new block, and the rotation has fewer steps.
 */
public final class FreshetVectorsFormat extends KnnVectorsFormat {
  /** The most dimensions that a vector may have. */
  public static final int MAX_DIMENSIONS = 4096;

  private static final String NAME = "FreshetVectorsFormat";

  private final StageOptions options;
  private final Storage storage;
  private final int mergeWorkers;
  private final Executor mergeExecutor;
  private final MergeBudget mergeBudget;

  /**
   * Writes segments with {@link AutoOptions#DEFAULT}. Lucene also reads every Freshet segment
   * through this.
   */
  public FreshetVectorsFormat() {
    this(AutoOptions.DEFAULT);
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
    this(options, Storage.DEFAULT, mergeWorkers, mergeExecutor, MergeBudget.UNLIMITED);
  }

  /**
   * The same for any kind of vector, with merges that wait for room in a budget, or write a leaner
   * type to fit it.
   */
  @Internal
  public FreshetVectorsFormat(
      StageOptions options,
      Storage storage,
      int mergeWorkers,
      Executor mergeExecutor,
      MergeBudget mergeBudget) {
    super(NAME);
    this.mergeBudget = Objects.requireNonNull(mergeBudget, "mergeBudget");
    OptionChecks.between("mergeWorkers", mergeWorkers, 1, Integer.MAX_VALUE);
    this.options = Objects.requireNonNull(options, "options");
    this.storage = storage;
    this.mergeWorkers = mergeWorkers;
    this.mergeExecutor = mergeExecutor;
  }

  /**
   * Names the kernels in use: "Vector API, 512 bits", say, or "scalar: " and the reason. The width
   * of the sign look-ups follows, which may be less.
   */
  @Internal
  public static String kernels() {
    return Kernels.best().description() + "; sign look-ups: " + SignKernels.best().description();
  }

  /** Whether a segment's field is known to be in a format other than this one. */
  @Internal
  public static boolean isForeign(FieldInfo field) {
    String format = field.getAttribute(PerFieldKnnVectorsFormat.PER_FIELD_FORMAT_KEY);
    return format != null && !format.equals(NAME);
  }

  @Override
  public KnnVectorsWriter fieldsWriter(SegmentWriteState state) throws IOException {
    return new FreshetVectorsWriter(
        state, options, storage, mergeWorkers, mergeExecutor, mergeBudget);
  }

  @Override
  public KnnVectorsReader fieldsReader(SegmentReadState state) throws IOException {
    return new FreshetVectorsReader(state);
  }

  @Override
  public int getMaxDimensions(String fieldName) {
    return MAX_DIMENSIONS / storage.elements().floats(1);
  }

  @Override
  public String toString() {
    return NAME + "(" + options + ")";
  }
}
