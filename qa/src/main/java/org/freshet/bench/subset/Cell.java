package org.freshet.bench.subset;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.tools.data.Dataset;

/**
 * One kind and size of subset.
 *
 * @param data the queries that search it
 */
record Cell(String kind, double percent, Dataset data, Filter filter, BitSet members) {
  static final List<Double> PERCENTS = List.of(0.01, 0.1, 1.0, 5.0, 20.0, 50.0, 90.0);

  /** The queries of the far subsets are this share of all: those nearest to the first. */
  private static final int FAR_QUERY_DIVISOR = 5;

  /** Every size of every kind. Without labels there are no categories. */
  static List<Cell> all(Dataset data) {
    List<Integer> shuffled = shuffled(data);
    List<Cell> cells = new ArrayList<>(tagged("random", data, shuffled));
    if (!data.labels().isEmpty()) {
      // Whole categories, and a random part of the last.
      cells.addAll(tagged("category", data, sorted(shuffled, id -> mixed(data, id))));
    }
    Dataset huddle = huddle(data);
    float[] centre = mean(huddle.queries());
    cells.addAll(
        tagged(
            "far",
            huddle,
            sorted(shuffled, id -> data.similarity().score(centre, data.base()[id]))));
    for (double percent : PERCENTS) {
      int from = data.size() - count(data, percent);
      BitSet newest = new BitSet();
      newest.set(from, data.size());
      cells.add(new Cell("time", percent, data, new Filter.Window(from, data.size()), newest));
    }
    return cells;
  }

  /** Every size of random subset. */
  static List<Cell> random(Dataset data) {
    return tagged("random", data, shuffled(data));
  }

  /** All documents. */
  static Cell whole(Dataset data) {
    BitSet all = new BitSet();
    all.set(0, data.size());
    return new Cell("whole", 100, data, new Filter.None(), all);
  }

  private static List<Integer> shuffled(Dataset data) {
    List<Integer> ids = new ArrayList<>(IntStream.range(0, data.size()).boxed().toList());
    Collections.shuffle(ids, new Random(1));
    return ids;
  }

  /** Each document's tags. */
  static String[][] tags(List<Cell> cells, int size) {
    return IntStream.range(0, size)
        .mapToObj(
            id ->
                cells.stream()
                    .filter(cell -> cell.filter instanceof Filter.Tag && cell.members.get(id))
                    .map(cell -> ((Filter.Tag) cell.filter).tag())
                    .toArray(String[]::new))
        .toArray(String[][]::new);
  }

  /** The queries with their true neighbours within the subset. */
  Dataset judged() {
    return data.among(members::get, SearchParameters.K);
  }

  String size() {
    return BigDecimal.valueOf(percent).stripTrailingZeros().toPlainString() + "%";
  }

  private static List<Cell> tagged(String kind, Dataset data, List<Integer> order) {
    List<Cell> cells = new ArrayList<>();
    for (double percent : PERCENTS) {
      BitSet members = new BitSet();
      order.subList(0, count(data, percent)).forEach(members::set);
      cells.add(new Cell(kind, percent, data, new Filter.Tag(kind + percent), members));
    }
    return cells;
  }

  private static int count(Dataset data, double percent) {
    return (int) Math.ceil(data.size() * percent / 100);
  }

  /** Puts the categories in an order that is arbitrary but always the same. */
  private static double mixed(Dataset data, int id) {
    return data.labels().get(id).category().hashCode() * 0x9E3779B9;
  }

  /** Queries that lie together, so that one subset can be far from them all. */
  private static Dataset huddle(Dataset data) {
    float[][] all = data.queries();
    float[][] near =
        sorted(
                IntStream.range(0, all.length).boxed().toList(),
                q -> -data.similarity().score(all[0], all[q]))
            .stream()
            .limit(Math.ceilDiv(all.length, FAR_QUERY_DIVISOR))
            .map(query -> all[query])
            .toArray(float[][]::new);
    return Dataset.of(data.name(), data.similarity(), data.base(), data.labels(), near);
  }

  private static float[] mean(float[][] vectors) {
    float[] mean = new float[vectors[0].length];
    for (float[] vector : vectors) {
      for (int i = 0; i < mean.length; i++) {
        mean[i] += vector[i] / vectors.length;
      }
    }
    return mean;
  }

  /** The numbers from 0 up, in some order, sorted by a key; ties keep that order. */
  private static List<Integer> sorted(List<Integer> ids, ToDoubleFunction<Integer> key) {
    double[] keys = IntStream.range(0, ids.size()).mapToDouble(key::applyAsDouble).toArray();
    return ids.stream().sorted(Comparator.comparingDouble(id -> keys[id])).toList();
  }
}
