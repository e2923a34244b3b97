package org.freshet.stage.plan;

import java.io.IOException;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.lucene.search.DocIdSet;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.DocIdSetBuilder;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.Nominees;
import org.freshet.stage.Picks;
import org.freshet.stage.StageSearcher;

/** Collects the documents of one stage whose codes may lie within a radius. */
final class RangeNominees implements Nominees {
  private final StagePool.Lease lease;
  private final PreparedQuery query;
  private final float radius;
  private final boolean certain;
  private final BooleanSupplier stop;
  private final DocIdSetBuilder docs;
  private final Picks picks = new Picks();
  private final int[] sampleOrds;
  private final float[] sampleDistances;
  private final float[] sampleBounds;
  private int sampled;
  private float farthest;
  private int nominated;
  private int results;
  private long measured;

  /**
   * Takes what a searcher measures, which is set to the query.
   *
   * @param certain whether to rule out only what no error of the codes could bring within
   * @param sample how many codes are scored, to see whether they are as good as they were taken to
   *     be
   */
  RangeNominees(
      StagePool.Lease lease,
      int maxDoc,
      PreparedQuery query,
      float radius,
      boolean certain,
      int sample,
      BooleanSupplier stop) {
    this.lease = lease;
    this.query = query;
    this.radius = radius;
    this.certain = certain;
    this.stop = stop;
    this.docs = new DocIdSetBuilder(maxDoc);
    this.farthest = radius;
    this.sampleOrds = new int[sample];
    this.sampleDistances = new float[sample];
    this.sampleBounds = new float[sample];
  }

  @Override
  public void offer(int[] ords, float[] distances, int count) throws IOException {
    measured += count;
    StageSearcher searcher = lease.searcher();
    if (certain) {
      searcher.pickForCertain(ords, distances, count, radius, picks);
    } else {
      if (!searcher.isCoarse()) {
        addToSample(ords, distances, count);
      }
      searcher.pick(ords, distances, count, radius, confidence(), picks);
    }
    DocIdSetBuilder.BulkAdder adder = docs.grow(picks.count);
    nominated += picks.count;
    for (int i = 0; i < picks.count; i++) {
      float distance = distances[picks.places[i]];
      adder.add(lease.docs().ordToDoc(ords[picks.places[i]]));
      farthest = Math.max(farthest, distance);
      // As likely as not within: by coarse codes, up to a deviation beyond.
      results += distance - (distance - picks.lowerBounds[i]) / confidence() <= radius ? 1 : 0;
    }
  }

  /** It keeps the latest, which lie near: an index has found its way by then. */
  private void addToSample(int[] ords, float[] distances, int count) throws IOException {
    int taken = Math.min(count, Math.max(sampleOrds.length - sampled, 2));
    lease.searcher().pick(ords, distances, taken, Float.POSITIVE_INFINITY, confidence(), picks);
    for (int i = 0; i < picks.count; i++) {
      int slot = sampled++ % sampleOrds.length;
      sampleOrds[slot] = ords[picks.places[i]];
      sampleDistances[slot] = distances[picks.places[i]];
      sampleBounds[slot] = picks.lowerBounds[i];
    }
  }

  /** Whether a sample of the codes shows that some may have been ruled out in error. */
  boolean isDisproved() throws IOException {
    int count = Math.min(sampled, sampleOrds.length);
    float[] scores = new float[count];
    float[] errors = new float[count];
    lease.searcher().rescore(sampleOrds, count, Confidence.SCORES, scores, errors);
    ErrorCheck check = new ErrorCheck(query);
    return IntStream.range(0, count)
        .anyMatch(i -> check.fails(sampleDistances[i], sampleBounds[i], scores[i], errors[i], 1));
  }

  boolean isEmpty() {
    return nominated == 0;
  }

  int nominated() {
    return nominated;
  }

  /** How many codes it has been offered. */
  long measured() {
    return measured;
  }

  DocIdSet docs() {
    return docs.build();
  }

  @Override
  public void skimmed(int count) {}

  @Override
  public <T> T shared(Class<T> type, Supplier<T> first) {
    return first.get();
  }

  /** Takes in every nominee, so that an index looks around them all. */
  @Override
  public float cut() {
    return farthest;
  }

  @Override
  public float limit() {
    return radius;
  }

  @Override
  public float confidence() {
    return Confidence.HIGH;
  }

  @Override
  public Bits accepted() {
    return null;
  }

  @Override
  public double localSelectivity() {
    return 1;
  }

  @Override
  public int results() {
    return results;
  }

  @Override
  public boolean isStopped() {
    return stop.getAsBoolean();
  }
}
