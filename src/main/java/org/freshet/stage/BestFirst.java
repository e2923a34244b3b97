package org.freshet.stage;

import java.io.IOException;
import java.util.List;
import org.freshet.Internal;

/** Searches indexes that each go their own way, by giving each step to the one that is nearest. */
@Internal
public final class BestFirst implements IndexSearch {
  /** The way through one index. */
  public interface Cursor {
    /** Whether it has yet to come near the query, so that its distances say little. */
    boolean isStarting();

    /** Whether a step is left. */
    boolean hasNext();

    /** The distance at which that step would look. */
    float next();

    /** Whether that step has to be taken even when the goal is met. */
    boolean isOwed();

    /** Uses up a node or a list. */
    void step() throws IOException;

    /** About the distance of the vectors that it is now examining. */
    default float typical() {
      return next();
    }

    /** The least distance that it counts a result as having; see {@link #contrast}. */
    default float nearest() {
      return Float.NEGATIVE_INFINITY;
    }

    /** Its part of the {@link IndexSearch#ownMisses}, by its stage's share of the vectors. */
    double ownMisses();

    /** How many vectors its index has. */
    int size();

    /** The {@link Costs cost} so far. */
    double cost();
  }

  private final List<? extends Cursor> cursors;
  private final Threshold threshold;
  private final Watchlist watchlist;

  /** A search whose cursors all report to the context's watchlist. */
  public BestFirst(List<? extends Cursor> cursors, StageIndex.Context context) {
    this.cursors = cursors;
    this.threshold = context.threshold();
    this.watchlist = context.watchlist();
  }

  @Override
  public boolean advance(int vectors, boolean enough) throws IOException {
    long end = watchlist.examined() + vectors;
    boolean moved = false;
    while (!threshold.isStopped() && startTogether()) {
      moved = true;
    }
    while (watchlist.examined() < end && !threshold.isStopped()) {
      Cursor cursor = choose(enough);
      if (cursor == null) {
        break;
      }
      cursor.step();
      moved = true;
    }
    return moved;
  }

  /** They take turns, so that no stage's results arrive late only for its place among them. */
  private boolean startTogether() throws IOException {
    boolean moved = false;
    for (Cursor cursor : cursors) {
      if (cursor.isStarting()) {
        cursor.step();
        moved = true;
      }
    }
    return moved;
  }

  private Cursor choose(boolean onlyOwed) {
    Cursor best = null;
    for (Cursor cursor : cursors) {
      if (cursor.hasNext()
          && (best == null || cursor.next() < best.next())
          && (!onlyOwed || cursor.isOwed())) {
        best = cursor;
      }
    }
    return best;
  }

  /**
   * A walk that has found nothing within a radius may only have gone astray, however small it is.
   */
  @Override
  public double contrast(float threshold) {
    float nearest = Float.POSITIVE_INFINITY;
    for (Cursor cursor : cursors) {
      nearest = Math.min(nearest, cursor.nearest());
    }
    Cursor leader = choose(false);
    if (leader == null) {
      return 0;
    }
    // Both the next step and what it meets have to lie well beyond the results.
    float last = Math.max(threshold, nearest);
    double next = IndexSearch.contrast(last, leader.next());
    double met = IndexSearch.contrast(last, leader.typical());
    return next < 1 && met < 1 ? 1 - Math.sqrt((1 - next) * (1 - met)) : Math.max(next, met);
  }

  @Override
  public double ownMisses() {
    double misses = 0;
    for (Cursor cursor : cursors) {
      misses += cursor.ownMisses();
    }
    return misses;
  }

  @Override
  public long size() {
    long size = 0;
    for (Cursor cursor : cursors) {
      size += cursor.size();
    }
    return size;
  }

  @Override
  public double cost() {
    double cost = 0;
    for (Cursor cursor : cursors) {
      cost += cursor.cost();
    }
    return cost;
  }
}
