package org.freshet.stage.lists;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.freshet.quantize.PreparedQuery;
import org.freshet.quantize.SignBlock;
import org.freshet.stage.Goal;

/** Hands out the lists of all of a sweep's stages in one order, each with its pieces. */
final class ProbeOrder {
  /** So many lists are sorted at first, and then as many again as were before. */
  private static final int FIRST_TURN = 16;

  /**
   * A list that is to be scanned.
   *
   * @param stages those that may have a piece of it
   * @param codes how many they have in all
   * @param worth how many it counts for in the progress of a search. A very long list may be full
   *     of copies, and shows no more of what is still to come than a few usual ones.
   */
  record Turn(Probe probe, List<ListScan> stages, int codes, int worth) {}

  /** The stages that share a codebook. */
  private record Sharers(
      List<ListScan> stages, CentroidRanking ranking, int firstList, int maxWorth) {}

  private final List<Sharers> codebooks = new ArrayList<>();
  private final ListOrder order;
  private int sorted;
  private long codes;

  /** The key of the last list that was taken in its turn. */
  private float frontier = Float.NEGATIVE_INFINITY;

  /** Ranks the first centroids of each distinct codebook. */
  ProbeOrder(List<ListScan> stages, PreparedQuery query, Goal goal, SweepBuffers buffers)
      throws IOException {
    this.order = buffers.order;
    Map<Object, List<ListScan>> byCodebook = new LinkedHashMap<>();
    int lists = 0;
    for (ListScan stage : stages) {
      Codebook codebook = stage.lists.codebook();
      Object key = codebook.isOfVersion1() ? stage : codebook.id();
      lists += byCodebook.containsKey(key) ? 0 : room(codebook);
      byCodebook.computeIfAbsent(key, _ -> new ArrayList<>()).add(stage);
    }
    buffers.startQuery(lists);
    int firstList = 0;
    for (List<ListScan> sharers : byCodebook.values()) {
      List<StoredLists> stored = new ArrayList<>(sharers.size());
      long own = 0;
      for (ListScan stage : sharers) {
        stored.add(stage.lists);
        own += stage.lists.pieces().codes();
      }
      Codebook codebook = stored.getFirst().codebook();
      int maxWorth = (int) Math.ceilDiv((codebook.isOfVersion1() ? 2 : 4) * own, codebook.lists());
      CentroidRanking ranking = new CentroidRanking(stored, firstList, query, goal, buffers);
      codebooks.add(new Sharers(sharers, ranking, firstList, maxWorth));
      firstList += room(codebook);
      codes += own;
    }
  }

  private static int room(Codebook codebook) {
    return SignBlock.blocksFor(codebook.lists()) * SignBlock.CODES;
  }

  /** The next list that holds any code; null after the last. */
  Turn next() throws IOException {
    while (order.hasNext() || sortMore()) {
      frontier = order.nextKey();
      int list = order.next();
      int number = codebooks.size() - 1;
      while (codebooks.get(number).firstList > list) {
        number--;
      }
      Turn turn = take(codebooks.get(number), list - codebooks.get(number).firstList);
      if (turn != null) {
        return turn;
      }
    }
    return null;
  }

  private boolean sortMore() throws IOException {
    int count = Math.max(FIRST_TURN, sorted);
    sorted += count;
    for (Sharers sharers : codebooks) {
      sharers.ranking.widenFor(count);
    }
    order.sort(count);
    while (!order.hasNext() && widenByGroup()) {
      order.sort(count);
    }
    for (Sharers sharers : codebooks) {
      sharers.stages.getFirst().candidates.skimmed(sharers.ranking.newlyRanked());
    }
    return order.hasNext();
  }

  private boolean widenByGroup() throws IOException {
    boolean widened = false;
    for (Sharers sharers : codebooks) {
      widened |= sharers.ranking.widenByGroup();
    }
    return widened;
  }

  /** Those that a stored copy of the query can be in, unless they have been handed out. */
  List<Turn> homeLists() {
    List<Turn> turns = new ArrayList<>();
    for (Sharers sharers : codebooks) {
      CentroidRanking ranking = sharers.ranking;
      for (int list = ranking.nextHome(0); list >= 0; list = ranking.nextHome(list + 1)) {
        Turn turn = take(sharers, list);
        if (turn != null) {
          turns.add(turn);
        }
      }
    }
    return turns;
  }

  private static Turn take(Sharers sharers, int list) {
    Probe probe = sharers.ranking.take(list);
    int size = 0;
    for (int i = 0; i < sharers.stages.size() && probe != null; i++) {
      size += sharers.stages.get(i).lists.pieces().size(list);
    }
    return size == 0
        ? null
        : new Turn(probe, sharers.stages, size, Math.min(size, sharers.maxWorth));
  }

  /** The distance at which it is now looking. */
  float frontier() {
    return frontier;
  }

  /** How many codes all lists hold. */
  long codes() {
    return codes;
  }
}
