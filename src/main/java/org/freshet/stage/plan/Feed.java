package org.freshet.stage.plan;

import java.io.IOException;
import org.apache.lucene.util.Bits;
import org.freshet.stage.Candidates;
import org.freshet.stage.Picks;

/** Passes the codes of one stage that may be results on to a scorer. */
final class Feed implements Candidates {
  /** What it needs of the stage's search. */
  interface Owner {
    /** Picks from a batch that was just measured the codes that may lie within a limit. */
    void pick(int[] ords, float[] distances, int count, float limit, Picks picks)
        throws IOException;

    float weigh(int ord, float distance);

    /** Whether a vector has a score that all its copies share, and that is this one. */
    boolean scoresWithCopies(int ord, float score) throws IOException;

    void skimmed(int count);

    void requestScan();
  }

  private final int place;
  private final Owner stage;
  private final Subset subset;
  private final Scorer scorer;

  /** The ordinals that are hits already, or null if none are. */
  private final Bits known;

  /** Whether it is offered only what the subset holds. */
  private final boolean isScan;

  /** A feed from the index of the stage that has some place among those of the scorer. */
  static Feed ofIndex(int place, Owner stage, Subset subset, Scorer scorer) {
    return new Feed(place, stage, subset, scorer, null, false);
  }

  /** The same from a scan of its subset. */
  static Feed ofScan(int place, Owner stage, Subset subset, Scorer scorer, Bits known) {
    return new Feed(place, stage, subset, scorer, known, true);
  }

  private Feed(int place, Owner stage, Subset subset, Scorer scorer, Bits known, boolean isScan) {
    this.isScan = isScan;
    this.place = place;
    this.stage = stage;
    this.subset = subset;
    this.scorer = scorer;
    this.known = known;
  }

  @Override
  public void offer(int[] ords, float[] distances, int count) throws IOException {
    Picks picks = scorer.picks;
    stage.pick(ords, distances, count, scorer.get(), picks);
    Bits accepted = accepted();
    for (int i = 0; i < picks.count; i++) {
      int ord = ords[picks.places[i]];
      if ((accepted == null || accepted.get(ord)) && (known == null || !known.get(ord))) {
        float least = weigh(ord, picks.lowerBounds[i]);
        if (least <= scorer.get()) {
          scorer.add(place, ord, weigh(ord, distances[picks.places[i]]), least);
        }
      }
    }
    scorer.makeRoom();
  }

  @Override
  public void skimmed(int count) {
    stage.skimmed(count);
  }

  @Override
  public Bits accepted() {
    return isScan ? null : subset.accepted();
  }

  @Override
  public int firstOrd() {
    return subset.firstOrd();
  }

  @Override
  public int lastOrd() {
    return subset.lastOrd();
  }

  @Override
  public float weigh(int ord, float distance) {
    return stage.weigh(ord, distance);
  }

  @Override
  public boolean hasEnoughCopiesOf(int ord) throws IOException {
    float last = scorer.top().minScore();
    return stage.scoresWithCopies(ord, last) && !scorer.top().competes(last);
  }

  @Override
  public void requestScan() {
    stage.requestScan();
  }
}
