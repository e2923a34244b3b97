package org.freshet.stage.lists;

import java.io.IOException;
import java.util.Map;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Quantiles;
import org.freshet.quantize.RandomRotation;
import org.freshet.quantize.SignBlock;
import org.freshet.stage.Costs;
import org.freshet.stage.Stage;
import org.freshet.stage.store.SegmentFile;
import org.freshet.stage.store.StageInput;
import org.freshet.stage.store.Table;

/**
 * The lists of a stage: a {@link Codebook}, and for each vector a sign code in two of its lists.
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
  private final Codebook codebook;
  private final Pieces pieces;
  private final SignBlock layout;
  private final Table codes;

  /** Each vector's first code as a {@link SignRow}; null if the stage has none. */
  private final Table rows;

  private final float[] centroidLengths;
  private final int vectors;

  /** By list, the length of its longest residual; null unless the geometry is the inner product. */
  private final float[] longest;

  private final float usualSpread;
  private final float unexplained;

  private StoredLists(
      StageInput in, Codebook codebook, Pieces pieces, float[] longest, boolean hasRows)
      throws IOException {
    this.codebook = codebook;
    this.pieces = pieces;
    this.longest = longest;
    this.vectors = in.size();
    this.layout = codeLayout(codebook.header().mean().length);
    this.codes = in.readTable(in.graph(), pieces.blocks(), layout.bytes());
    this.rows = hasRows ? in.readTable(in.graph(), rowLayout().bytes()) : null;
    this.centroidLengths = codebook.header().centroids().squaredLengths().clone();
    for (int list = 0; list < centroidLengths.length; list++) {
      centroidLengths[list] = (float) Math.sqrt(centroidLengths[list]);
    }
    this.usualSpread = Quantiles.median(codebook.header().spreads());
    float usualLength = Quantiles.median(codebook.header().centroids().squaredLengths());
    float share = usualSpread / (usualSpread + usualLength);
    this.unexplained = share <= 1 ? share : 1;
  }

  /** Null if the stage is too small for lists. */
  static StoredLists read(StageInput in, int dims, Geometry geometry, boolean hasRows)
      throws IOException {
    int most = (int) Math.min(2L * in.size(), Integer.MAX_VALUE / 2);
    int lists = in.readBounded("the number of lists", 0, most);
    boolean innerProduct = geometry == Geometry.INNER_PRODUCT;
    if (lists == 0) {
      return null;
    } else if (!in.sharesCentroids()) {
      return readUnshared(in, innerProduct, lists);
    }
    Codebook codebook = Codebook.read(in, dims, innerProduct, lists);
    Pieces pieces = Pieces.read(in, lists, 2L * in.size(), true);
    float[] longest = innerProduct ? in.readFloats(lists) : null;
    // The mean magnitude of normal values, over their deviation, turns a factor into a length.
    double scale = Math.sqrt(2 / Math.PI * codebook.header().centroids().layout().padded());
    for (int list = 0; list < lists && innerProduct; list++) {
      longest[list] = (float) (scale * longest[list]);
    }
    return new StoredLists(in, codebook, pieces, longest, hasRows);
  }

  /** Format version 1 has each vector in one list, and knows only the mean of their residuals. */
  private static StoredLists readUnshared(StageInput in, boolean innerProduct, int lists)
      throws IOException {
    float[] mean = in.readFloats(in.field().getVectorDimension());
    boolean originIsMean = in.readBounded("the kind of origin", 0, 1) == 1;
    SignBlock layout = Codebook.Rounding.readLayout(in, mean.length);
    // Two counts that only a writer of that version went by.
    in.meta().readVInt();
    in.meta().readVInt();
    Pieces pieces = Pieces.read(in, lists, in.size(), false);
    float[] spreads = in.readFloats(lists);
    Codebook.Rounding centroids = new Codebook.Rounding(layout, in.readFloats(lists));
    Codebook.Header header =
        new Codebook.Header(
            innerProduct, mean, originIsMean, null, Groups.ofAll(lists), spreads, centroids, null);
    float[] longest = innerProduct ? new float[lists] : null;
    for (int list = 0; list < lists && innerProduct; list++) {
      longest[list] = (float) Math.sqrt(spreads[list]);
    }
    Codebook codebook = new Codebook(null, header, centroids.readBlocks(in), null);
    return new StoredLists(in, codebook, pieces, longest, false);
  }

  static SignBlock codeLayout(int dims) {
    return new SignBlock(RandomRotation.padded(dims), 1, true);
  }

  Codebook codebook() {
    return codebook;
  }

  Pieces pieces() {
    return pieces;
  }

  SignBlock layout() {
    return layout;
  }

  /** The sizes of its parts. */
  Map<String, Long> bytes() {
    String lists = SegmentFile.GRAPH.extension;
    long bytes = codebook.bytes() + codes.bytes();
    return rows == null
        ? Map.of(lists, bytes)
        : Map.of(lists, bytes, Stage.SIGN_ROWS, rows.bytes());
  }

  /** Null if there are none. */
  Table rows() {
    return rows;
  }

  SignRow rowLayout() {
    return new SignRow(layout, codebook.lists());
  }

  /** Not to be changed. */
  float[] centroidLengths() {
    return centroidLengths;
  }

  /** The blocks of codes. */
  Table codes() {
    return codes;
  }

  int vectors() {
    return vectors;
  }

  /** Raises each value to the length of that list's longest residual. For inner products. */
  void raiseToLongest(float[] lengths) {
    for (int list = 0; list < longest.length; list++) {
      lengths[list] = Math.max(lengths[list], longest[list]);
    }
  }

  /** The median of the codebook's spreads. */
  float usualSpread() {
    return usualSpread;
  }

  /** About the share of the vectors' variance that is left within the lists. */
  float unexplained() {
    return unexplained;
  }

  /** The cost of scanning one row, in order. Each takes a sum of its own and four look-ups. */
  double rowCost() {
    return Costs.ofBytes(layout.columns()) + 6 * Costs.LOOKUP;
  }

  /** The cost of scanning one sign code. */
  double codeCost() {
    return Costs.ofBytes(layout.bytes()) / SignBlock.CODES;
  }
}
