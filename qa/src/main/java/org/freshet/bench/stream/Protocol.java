package org.freshet.bench.stream;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.lucene.util.VectorUtil;
import org.freshet.tools.data.Dataset;

/**
 * A stream of "Locally-Adaptive Quantization for Streaming Vector Search": the index grows to 70%
 * of a data set, and each round then deletes 1% of it at random and adds as many. Once every vector
 * has been added, the deleted ones come again.
 */
final class Protocol {
  /** What one round changes. */
  record Round(List<Integer> deleted, List<Integer> added) {}

  private static final double LIVE_SHARE = 0.7;
  private static final double ROUND_SHARE = 0.01;

  /** The share of the data set whose classes come first under a shift. */
  private static final double FIRST_SHARE = 0.05;

  private final String name;
  private final Dataset data;
  private final boolean byClass;
  private final Deque<Integer> waiting;
  private final List<Integer> live = new ArrayList<>();
  private final Random random = new Random(2);

  private Protocol(String name, Dataset data, boolean byClass, List<Integer> order) {
    this.name = name;
    this.data = data;
    this.byClass = byClass;
    this.waiting = new ArrayDeque<>(order);
    while (live.size() < LIVE_SHARE * data.size()) {
      live.add(waiting.remove());
    }
  }

  /** Vectors arrive in random order. */
  static Protocol identical(Dataset data) {
    return new Protocol("iid", data, false, shuffled(data));
  }

  /** The outermost class and those nearest to it arrive first, then one class after another. */
  static Protocol shifting(Dataset data) {
    Map<String, List<Integer>> classes = byClass(data, shuffled(data));
    Map<String, float[]> centres = new TreeMap<>();
    classes.forEach((name, ids) -> centres.put(name, centre(data, ids)));
    float[] outermost =
        Collections.max(
            centres.values(),
            Comparator.comparingDouble(
                centre ->
                    centres.values().stream()
                        .mapToDouble(other -> VectorUtil.squareDistance(centre, other))
                        .sum()));
    List<String> names = new ArrayList<>(classes.keySet());
    names.sort(
        Comparator.comparingDouble(n -> VectorUtil.squareDistance(outermost, centres.get(n))));
    List<Integer> order = new ArrayList<>();
    while (order.size() < FIRST_SHARE * data.size()) {
      order.addAll(classes.get(names.removeFirst()));
    }
    Collections.shuffle(names, new Random(3));
    names.forEach(name -> order.addAll(classes.get(name)));
    return new Protocol("shift", data, true, order);
  }

  String name() {
    return name;
  }

  /** The ids in the index, oldest first. */
  List<Integer> live() {
    return List.copyOf(live);
  }

  Round next() {
    List<Integer> deleted = new ArrayList<>();
    List<Integer> added = new ArrayList<>();
    for (int i = (int) Math.ceil(ROUND_SHARE * live.size()); i > 0; i--) {
      deleted.add(live.remove(/* index */ random.nextInt(live.size())));
      added.add(waiting.remove());
    }
    live.addAll(added);
    waiting.addAll(deleted);
    return new Round(deleted, added);
  }

  /**
   * Queries that are distributed as the index is now, with their {@code k} true neighbours in it. A
   * query belongs to the class of its nearest vector.
   */
  Dataset queries(int k) {
    BitSet members = new BitSet();
    live.forEach(members::set);
    Dataset asked = data;
    if (byClass) {
      Map<String, List<Integer>> all = byClass(data, shuffled(data));
      Map<String, List<Integer>> present = byClass(data, live);
      // The same lot for a query in every round, so that the set changes only as the index does.
      double[] lots = new Random(4).doubles(data.queries().length).toArray();
      asked =
          data.withQueries(
              query -> {
                String name = data.labels().get(data.truth()[query][0]).category();
                return lots[query] * all.get(name).size()
                    < present.getOrDefault(name, List.of()).size();
              });
    }
    return asked.among(members::get, k);
  }

  private static List<Integer> shuffled(Dataset data) {
    List<Integer> ids = new ArrayList<>(IntStream.range(0, data.size()).boxed().toList());
    Collections.shuffle(ids, new Random(1));
    return ids;
  }

  private static Map<String, List<Integer>> byClass(Dataset data, List<Integer> ids) {
    return ids.stream().collect(Collectors.groupingBy(id -> data.labels().get(id).category()));
  }

  private static float[] centre(Dataset data, List<Integer> ids) {
    float[] centre = new float[data.dims()];
    for (int id : ids) {
      for (int i = 0; i < centre.length; i++) {
        centre[i] += data.base()[id][i] / ids.size();
      }
    }
    return centre;
  }
}
