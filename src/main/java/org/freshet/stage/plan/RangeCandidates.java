package org.freshet.stage.plan;

import java.io.IOException;
import java.util.stream.IntStream;
import org.apache.lucene.search.DocIdSet;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.DocIdSetBuilder;
import org.freshet.quantize.PreparedQuery;
import org.freshet.quantize.Rows;
import org.freshet.stage.Candidates;
import org.freshet.stage.Confidence;
import org.freshet.stage.Goal;
import org.freshet.stage.Picks;
import org.freshet.stage.StageSearcher;

/** Collects the documents of one stage whose codes may lie within a radius. */
final class RangeCandidates implements Candidates {
  /** So many of the latest codes are held against their scores. An index is near by then. */
  private static final int SAMPLE = 16;

  /** Comparing all vectors in order costs no more than comparing this share of them at random. */
  private static final double MOST = 0.25;

  private final StagePool stage;
  private final StagePool.Lease lease;
  private final PreparedQuery query;
  private final float radius;
  private final boolean certain;
  private final DocIdSetBuilder docs;
  private final Picks picks = new Picks();
  private final int[] sampleOrds = new int[SAMPLE];
  private final float[] sampleDistances = new float[SAMPLE];
  private final float[] sampleBounds = new float[SAMPLE];
  private long sampled;
  private float farthest;
  private int count;
  private long measured;
  private boolean needsScan;
  private boolean overflowed;

  /**
   * Takes what a searcher measures, and sets that to the query.
   *
   * @param certain whether to rule out only what no error of the codes could bring within
   */
  RangeCandidates(
      StagePool stage, StagePool.Lease lease, PreparedQuery query, float radius, boolean certain)
      throws IOException {
    this.stage = stage;
    this.lease = lease;
    this.query = query;
    this.radius = radius;
    this.certain = certain;
    this.docs = new DocIdSetBuilder(stage.maxDoc());
    this.farthest = radius;
    lease.searcher().setQuery(query);
  }

  @Override
  public void offer(int[] ords, float[] distances, int offered) throws IOException {
    measured += offered;
    overflowed |= !stage.arePossible(distances, offered);
    StageSearcher searcher = lease.searcher();
    if (certain) {
      searcher.pickForCertain(ords, distances, offered, radius, picks);
    } else if (searcher.isCoarse()) {
      searcher.pick(ords, distances, offered, radius, Confidence.rough(Goal.RANGE), picks);
    } else {
      addToSample(ords, distances, offered);
      searcher.pick(ords, distances, offered, radius, Confidence.PRECISE, picks);
    }
    DocIdSetBuilder.BulkAdder adder = docs.grow(picks.count);
    count += picks.count;
    for (int i = 0; i < picks.count; i++) {
      float distance = distances[picks.places[i]];
      overflowed |= !stage.isPossible(picks.lowerBounds[i]);
      picks.places[i] = ords[picks.places[i]];
      adder.add(lease.docs().ordToDoc(picks.places[i]));
      farthest = Math.max(farthest, distance);
    }
    if (!areMost()) {
      // The caller will compare them one by one.
      lease.docs().prefetch(picks.places, picks.count);
    }
  }

  private void addToSample(int[] ords, float[] distances, int offered) throws IOException {
    int taken = (int) Math.min(offered, Math.max(SAMPLE - sampled, 2));
    lease
        .searcher()
        .pick(ords, distances, taken, Float.POSITIVE_INFINITY, Confidence.PRECISE, picks);
    for (int i = 0; i < picks.count; i++) {
      int slot = (int) (sampled++ % SAMPLE);
      sampleOrds[slot] = ords[picks.places[i]];
      sampleDistances[slot] = distances[picks.places[i]];
      sampleBounds[slot] = picks.lowerBounds[i];
    }
  }

  /** Whether the sample shows that some codes may have been ruled out in error. */
  boolean isDisproved() throws IOException {
    int size = (int) Math.min(sampled, SAMPLE);
    float[] scores = new float[size];
    float[] errors = new float[size];
    lease.searcher().rescore(sampleOrds, size, Confidence.SCORES, scores, errors);
    ErrorCheck check = new ErrorCheck(query);
    return overflowed
        || IntStream.range(0, size)
            .anyMatch(
                i -> check.fails(sampleDistances[i], sampleBounds[i], scores[i], errors[i], 1));
  }

  /** How many may lie within. */
  int count() {
    return count;
  }

  /** Whether most of the codes so far may lie within. The first few may be unlike the rest. */
  boolean areMost() {
    return areMost(count, measured);
  }

  static boolean areMost(long count, long all) {
    return count > Rows.MAX_BATCH + MOST * all;
  }

  /** The greatest measured distance of a candidate, or the radius. */
  float farthest() {
    return farthest;
  }

  /** How many codes it has been offered. */
  long measured() {
    return measured;
  }

  DocIdSet docs() {
    return docs.build();
  }

  boolean needsScan() {
    return needsScan;
  }

  @Override
  public void requestScan() {
    needsScan = true;
  }

  @Override
  public void skimmed(int skimmed) {}

  @Override
  public Bits accepted() {
    return null;
  }

  @Override
  public boolean hasEnoughCopiesOf(int ord) {
    return false;
  }
}
