package org.freshet.stage.lists;

import java.io.IOException;
import java.util.Arrays;
import org.apache.lucene.store.DataOutput;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.RandomRotation;
import org.freshet.quantize.SignBlock;
import org.freshet.stage.Costs;
import org.freshet.stage.StageOutput;
import org.freshet.stage.store.StageInput;
import org.freshet.stage.store.Table;

/**
 * The lists of a stage.
 *
 * <p>Take a vector {@code x} in the list with centroid {@code c}, the signs {@code s} of the
 * rotated residual {@code r = x - c}, and {@code w = 2 |r|² / <r, s>}. Its squared distance from a
 * query {@code q} is estimated as
 *
 * <pre>|q - c|² + (|r|² + w &lt;c - o, s&gt;) - w &lt;q - o, s&gt;</pre>
 *
 * <p>The bracket is the code's term, and {@code w} its factor. The last product does not depend on
 * the list, so one table serves all lists with the same origin {@code o}. That is zero, unless the
 * vectors lie so far from zero that it has to be their mean. A negated inner product is estimated
 * as {@code -<q, c> - w / 2 <q, s>}.
 */
final class StoredLists {
  /** The most lists that a stage can have. */
  static final int MAX_LISTS = 1 << 16;

  /** Any share from a quarter to a half orders the lists of WordNet equally well. */
  private static final float SPREAD_SHARE = 0.5f;

  /**
   * What is known of the lists as a whole.
   *
   * @param mean what the centroids are differences from
   * @param originIsMean whether the origin is that mean, and not zero
   * @param planes of the centroids
   * @param trainedSize how many vectors the centroids were learnt for
   * @param changes how many have come or gone since
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Header(float[] mean, boolean originIsMean, int planes, int trainedSize, int changes) {}

  private final Header header;
  private final int vectors;
  private final int[] sizes;
  private final int[] firstBlocks;

  /** By list: the mean squared length of its residuals, and the length of its centroid. */
  private final float[] spreads;

  private final int usualSize;
  private final float[] lengths;

  private final float[] offsets;
  private final float unexplained;

  final SignBlock centroidLayout;
  final SignBlock codeLayout;
  final Table centroids;
  final Table codes;

  private StoredLists(StageInput in, Geometry geometry, int lists) throws IOException {
    int dims = in.field().getVectorDimension();
    this.vectors = in.size();
    this.header =
        new Header(
            in.readFloats(dims),
            in.readBounded("the kind of origin", 0, 1) == 1,
            in.readBounded("the number of planes", Centroids.MIN_PLANES, Centroids.MAX_PLANES),
            in.meta().readVInt(),
            in.meta().readVInt());
    this.sizes = new int[SignBlock.blocksFor(lists) * SignBlock.CODES];
    this.firstBlocks = new int[lists];
    int left = vectors;
    int blocks = 0;
    for (int list = 0; list < lists; list++) {
      sizes[list] = in.readBounded("the size of a list", list == lists - 1 ? left : 0, left);
      firstBlocks[list] = blocks;
      left -= sizes[list];
      blocks += SignBlock.blocksFor(sizes[list]);
    }
    this.spreads = in.readFloats(lists);
    float[] squaredLengths = in.readFloats(lists);
    this.usualSize = Math.ceilDiv(vectors, lists);
    float usualSpread = median(spreads);
    float share = usualSpread / (usualSpread + median(squaredLengths));
    this.unexplained = share <= 1 ? share : 1;
    this.offsets = new float[lists];
    this.lengths = new float[lists];
    // About the most that one of a list's residuals points along a query.
    double cosine = Math.min(1, 3 / Math.sqrt(dims));
    for (int list = 0; list < lists; list++) {
      lengths[list] = (float) Math.sqrt(squaredLengths[list]);
      // An outlier must not send its whole list to the back.
      offsets[list] =
          geometry == Geometry.INNER_PRODUCT
              ? (float) (-cosine * Math.sqrt(spreads[list]))
              : Math.min(SPREAD_SHARE * spreads[list], usualSpread);
    }
    this.centroidLayout = new SignBlock(RandomRotation.padded(dims), header.planes, false);
    this.codeLayout = codeLayout(dims);
    this.centroids = in.readTable(in.graph(), SignBlock.blocksFor(lists), centroidLayout.bytes());
    this.codes = in.readTable(in.graph(), blocks, codeLayout.bytes());
  }

  /** Null if the stage is too small for lists. */
  static StoredLists read(StageInput in, Geometry geometry) throws IOException {
    int lists = in.readBounded("the number of lists", 0, MAX_LISTS);
    return lists == 0 ? null : new StoredLists(in, geometry, lists);
  }

  /** Writes all that comes before the tables. */
  static void writeMeta(
      Header header, int[] sizes, float[] spreads, float[] squaredLengths, StageOutput out)
      throws IOException {
    DataOutput meta = out.meta();
    meta.writeVInt(sizes.length);
    out.writeFloats(header.mean);
    meta.writeVInt(header.originIsMean ? 1 : 0);
    meta.writeVInt(header.planes);
    meta.writeVInt(header.trainedSize);
    meta.writeVInt(header.changes);
    for (int size : sizes) {
      meta.writeVInt(size);
    }
    out.writeFloats(spreads);
    out.writeFloats(squaredLengths);
  }

  /** Of those that are not 0: among many copies, most lists are empty. */
  static float median(float[] values) {
    float[] sorted = values.clone();
    Arrays.sort(sorted);
    int zeros = 0;
    while (zeros < sorted.length - 1 && sorted[zeros] == 0) {
      zeros++;
    }
    return sorted[(zeros + sorted.length) / 2];
  }

  static SignBlock codeLayout(int dims) {
    return new SignBlock(RandomRotation.padded(dims), 1, true);
  }

  Header header() {
    return header;
  }

  float[] mean() {
    return header.mean;
  }

  int vectors() {
    return vectors;
  }

  int lists() {
    return spreads.length;
  }

  /** Also of the empty ones that fill the last block of centroids. */
  int sizeOf(int list) {
    return sizes[list];
  }

  int firstBlock(int list) {
    return firstBlocks[list];
  }

  float spread(int list) {
    return spreads[list];
  }

  /**
   * How many codes a list counts for in the progress of a search. A very long one may be full of
   * copies, and shows no more of what is still to come than two usual ones.
   */
  int worthOf(int list) {
    return Math.min(sizes[list], 2 * usualSize);
  }

  /** The cost of scanning one sign code. */
  double codeCost() {
    return Costs.ofBytes(codeLayout.bytes()) / SignBlock.CODES;
  }

  float length(int list) {
    return lengths[list];
  }

  Centroids readCentroids() throws IOException {
    return Centroids.read(centroidLayout, lists(), centroids);
  }

  /**
   * What a list's key has beyond the distance of its centroid. The members of a wide list lie
   * farther from a query than its centroid does, but some of them have far greater products with
   * it.
   */
  float offset(int list) {
    return offsets[list];
  }

  /** About the share of the vectors' variance that is left within the lists. */
  float unexplained() {
    return unexplained;
  }
}
