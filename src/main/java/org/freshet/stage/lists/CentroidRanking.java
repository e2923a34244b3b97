package org.freshet.stage.lists;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.FixedBitSet;
import org.freshet.quantize.Floats;
import org.freshet.quantize.PreparedQuery;
import org.freshet.quantize.Rows;
import org.freshet.quantize.SignBlock;
import org.freshet.quantize.SignTable;
import org.freshet.stage.Confidence;
import org.freshet.stage.Goal;

/** One query's ranking of the centroids of one codebook, for all the stages that use it. */
final class CentroidRanking {
  /** The share of a list's spread that is added to its key. */
  private static final float SPREAD_SHARE = 0.5f;

  private final Codebook codebook;
  private final Codebook.Header header;
  private final float usualSpread;
  private final float[] lengths;
  private final PreparedQuery query;
  private final SweepBuffers buffers;
  private final SignTable table;
  private final Rows blocks;
  private final Groups.Opener opener;
  private final float confidence;

  /** The number of its first list among those of all codebooks. */
  private final int firstList;

  /** The query's squared distance from the mean, which no centroid's term has. */
  private final float base;

  private final SignErrors errors;

  /** By list, what is added to a negated product for its key; null in other geometries. */
  private final float[] allowances;

  /** By list, the distance of its centroid. Only those that were ranked are set. */
  private final float[] distances;

  private final FixedBitSet homes;
  private final FixedBitSet probed;

  /** The most that the centroid which a writer took for the nearest can be away. */
  private float homeLimit = Float.POSITIVE_INFINITY;

  private int probes;
  private int openGroups;
  private int ranked;

  /** Ranks the first centroids, and adds their lists to the order in the buffers. */
  CentroidRanking(
      List<StoredLists> stages, int firstList, PreparedQuery query, Goal goal, SweepBuffers buffers)
      throws IOException {
    this.codebook = stages.getFirst().codebook();
    this.header = codebook.header();
    this.usualSpread = stages.getFirst().usualSpread();
    this.lengths = stages.getFirst().centroidLengths();
    this.firstList = firstList;
    this.query = query;
    this.buffers = buffers;
    this.confidence = Confidence.rough(goal);
    this.table = buffers.tableFor(query.point(), header.originIsMean() ? header.mean() : null);
    this.blocks = codebook.blocks().rowsInMemory();
    this.opener = new Groups.Opener(header.groups());
    this.base = header.innerProduct() ? 0 : Floats.squareDistance(query.point(), header.mean());
    this.errors = SignErrors.of(header, table);
    this.allowances = header.innerProduct() ? allowances(stages) : null;
    this.distances = buffers.distances;
    this.homes = new FixedBitSet(codebook.lists());
    this.probed = new FixedBitSet(codebook.lists());
    rankAroundHome();
  }

  /** Some members of a wide list have far greater products with a query than its centroid has. */
  private float[] allowances(List<StoredLists> stages) {
    float[] longest = new float[codebook.lists()];
    stages.forEach(stage -> stage.raiseToLongest(longest));
    // About the most that one of a list's residuals points along a query.
    float cosine = (float) Math.min(1, 3 / Math.sqrt(header.mean().length));
    for (int list = 0; list < longest.length; list++) {
      longest[list] *= -cosine;
    }
    return longest;
  }

  /**
   * Finds the home lists, which the query itself could have been put in. A writer would have opened
   * at least the first half of these groups and at most all, so it took a centroid that is no
   * farther than the nearest in that half. Where the vectors stretch along one long axis, the
   * tables cannot tell many from that one, and the search pays for it in time.
   *
   * <p>A list of long vectors can lead by inner product from any group, so there all are opened.
   */
  private void rankAroundHome() throws IOException {
    Groups groups = header.groups();
    if (groups.count() > 1) {
      int count = SignBlock.blocksFor(groups.count());
      Rows centres = codebook.centreBlocks().rowsInMemory();
      centres.request(0, count);
      MemorySegment memory = centres.fetchRun(0, count, buffers.offset);
      table.estimate(
          header.centres().layout(), memory, buffers.offset[0], count, 0, 0, opener.keys, 0);
      for (int group = 0; group < groups.count() && header.innerProduct(); group++) {
        opener.keys[group] =
            squared(opener.keys[group] / 2, header.centres().squaredLengths()[group]);
      }
    }
    int writers = groups.toOpen(0);
    opener.open(Math.ceilDiv(writers, 2), new Ranker(true, true));
    openGroups = header.innerProduct() ? groups.count() : Math.ceilDiv(3 * writers, 2);
    opener.open(openGroups, new Ranker(true, false));
    for (int list = nextHome(0); list >= 0; list = nextHome(list + 1)) {
      if (squared(list) - tolerance(list) > homeLimit) {
        homes.clear(list);
      }
    }
  }

  /** Ranks what it takes to probe so many lists more. */
  void widenFor(int more) throws IOException {
    widenTo(header.groups().toOpen(probes + more));
  }

  /** Ranks one more group, and says whether there was one. */
  boolean widenByGroup() throws IOException {
    return widenTo(openGroups + 1);
  }

  private boolean widenTo(int groups) throws IOException {
    int wanted = Math.min(groups, header.groups().count());
    if (wanted <= openGroups) {
      return false;
    }
    openGroups = wanted;
    opener.open(wanted, new Ranker(false, false));
    return true;
  }

  private final class Ranker implements Groups.Blocks {
    private final boolean findsHomes;
    private final boolean boundsHomes;

    Ranker(boolean findsHomes, boolean boundsHomes) {
      this.findsHomes = findsHomes;
      this.boundsHomes = boundsHomes;
    }

    @Override
    public void request(int first, int count) throws IOException {
      blocks.request(first, count);
    }

    @Override
    public void rank(int first, int count) throws IOException {
      CentroidRanking.this.rank(first, count, findsHomes, boundsHomes);
    }
  }

  private void rank(int firstBlock, int count, boolean findsHomes, boolean boundsHomes)
      throws IOException {
    int first = firstBlock * SignBlock.CODES;
    int end = Math.min(first + count * SignBlock.CODES, codebook.lists());
    SignBlock layout = header.centroids().layout();
    MemorySegment memory = blocks.fetchRun(firstBlock, count, buffers.offset);
    table.estimate(layout, memory, buffers.offset[0], count, base, 0, distances, firstList + first);
    ListOrder order = buffers.order;
    order.reserve(end - first);
    float[] spreads = header.spreads();
    for (int list = first; list < end; list++) {
      if (!header.innerProduct()) {
        // The members of a wide list lie farther off, but an outlier must not send it to the back.
        float offset = SPREAD_SHARE * spreads[list];
        offset = offset < usualSpread ? offset : usualSpread;
        order.add(firstList + list, distances[firstList + list] + offset);
      } else {
        // A centroid's factor is that of a squared distance.
        distances[firstList + list] /= 2;
        order.add(firstList + list, distances[firstList + list] + allowances[list]);
      }
    }
    for (int list = first; list < end && findsHomes; list++) {
      float squared = squared(list);
      float tolerance = tolerance(list);
      if (!(squared - tolerance > homeLimit)) {
        homes.set(list);
        homeLimit =
            boundsHomes && squared + tolerance < homeLimit ? squared + tolerance : homeLimit;
      }
    }
    ranked += end - first;
  }

  /** What a writer goes by: a centroid's squared distance, but for a term that all share. */
  private float squared(int list) {
    return squared(distances[firstList + list], header.centroids().squaredLengths()[list]);
  }

  private float squared(float distance, float squaredLength) {
    return header.innerProduct() ? 2 * query.scale() * distance + squaredLength : distance;
  }

  /** How far off that may be. */
  private float tolerance(int list) {
    return (header.innerProduct() ? 2 * query.scale() : 1) * margin(list);
  }

  private float margin(int list) {
    return errors.margin(lengths[list]);
  }

  /** The first home list from this one on, or -1. */
  int nextHome(int from) {
    int list = from < homes.length() ? homes.nextSetBit(from) : DocIdSetIterator.NO_MORE_DOCS;
    return list == DocIdSetIterator.NO_MORE_DOCS ? -1 : list;
  }

  /** Takes a list that was ranked, in its turn or out of it. Null if it has been taken before. */
  Probe take(int list) {
    if (probed.getAndSet(list)) {
      return null;
    }
    probes++;
    float distance = distances[firstList + list];
    float margin = margin(list);
    // By distance, the code of a copy of the query has no error. By inner product it has.
    float z = header.innerProduct() && homes.get(list) ? Confidence.SCORES : confidence;
    return new Probe(list, table, distance, margin, errors.marginByFactor(distance, margin, z));
  }

  /** How many centroids it has ranked since this was last asked. */
  int newlyRanked() {
    int count = ranked;
    ranked = 0;
    return count;
  }
}
