package org.freshet.bench.subset;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.freshet.bench.contender.LuceneLoad;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.bench.run.Options;
import org.freshet.tools.data.Dataset;

/**
 * One kind and size of subset.
 *
 * @param data the queries that search it
 */
public record Cell(String kind, double percent, Dataset data, Filter filter, BitSet members) {
  static final List<Double> PERCENTS = List.of(0.01, 0.1, 1.0, 5.0, 20.0, 50.0, 90.0);
  private static final List<Double> REMOTE_PERCENTS = List.of(1.0, 10.0, 50.0, 90.0);

  /** The tenants that are searched, from the largest to the smallest. */
  private static final List<Integer> TENANTS = List.of(1, 3, 10, 30, LuceneLoad.TENANTS);

  /** The queries of the far subsets are this share of all: those nearest to the first. */
  private static final int FAR_QUERY_DIVISOR = 5;

  /** The most queries of the remote subsets: each one more must also be kept at a distance. */
  private static final int REMOTE_QUERIES = 50;

  /** Every size of every kind. Without labels there are no categories. */
  static List<Cell> all(Dataset data) {
    return of(data, Options.SUBSET_KINDS, List.of());
  }

  /** These kinds in these sizes; if no sizes are given, each kind in its own. */
  static List<Cell> of(Dataset data, List<String> kinds, List<Double> percents) {
    List<Cell> cells = new ArrayList<>();
    for (String kind : kinds) {
      List<Double> own = kind.equals("remote") ? REMOTE_PERCENTS : PERCENTS;
      cells.addAll(ofKind(data, kind, percents.isEmpty() ? own : percents));
    }
    return cells;
  }

  private static List<Cell> ofKind(Dataset data, String kind, List<Double> percents) {
    List<Integer> shuffled = shuffled(data);
    int huddled = Math.ceilDiv(data.queries().length, FAR_QUERY_DIVISOR);
    return switch (kind) {
      case "random" -> tagged(kind, data, shuffled, percents);
      // Whole categories, and a random part of the last.
      case "category" ->
          data.labels().isEmpty()
              ? List.of()
              : tagged(kind, data, sorted(shuffled, id -> mixed(data, id)), percents);
      case "far" -> {
        Dataset huddle = huddle(data, huddled);
        float[] centre = mean(huddle.queries());
        yield tagged(
            kind,
            huddle,
            sorted(shuffled, id -> data.similarity().score(centre, data.base()[id])),
            percents);
      }
      case "remote" -> {
        Dataset huddle = huddle(data, Math.min(huddled, REMOTE_QUERIES));
        int[] closeness = closeness(huddle);
        yield tagged(kind, huddle, sorted(shuffled, id -> closeness[id]), percents);
      }
      case "time" -> percents.stream().map(percent -> newest(data, percent)).toList();
      case Options.TENANT -> TENANTS.stream().map(tenant -> ofTenant(data, tenant)).toList();
      default -> throw new AssertionError(kind);
    };
  }

  private static Cell ofTenant(Dataset data, int tenant) {
    BitSet own = new BitSet();
    IntStream.range(0, data.size())
        .filter(id -> LuceneLoad.tenantOf(id) == tenant)
        .forEach(own::set);
    double percent = Math.round(1e4 * own.cardinality() / data.size()) / 100.0;
    return new Cell(Options.TENANT, percent, data, new Filter.Tag(Options.TENANT + tenant), own);
  }

  private static Cell newest(Dataset data, double percent) {
    int from = data.size() - count(data, percent);
    BitSet newest = new BitSet();
    newest.set(from, data.size());
    return new Cell("time", percent, data, new Filter.Window(from, data.size()), newest);
  }

  /** For each document, the most documents that any one query finds farther than it. */
  private static int[] closeness(Dataset data) {
    int[] closeness = new int[data.size()];
    double[] scores = new double[data.size()];
    for (float[] query : data.queries()) {
      Arrays.parallelSetAll(scores, id -> data.similarity().score(query, data.base()[id]));
      double[] rising = scores.clone();
      Arrays.sort(rising);
      Arrays.setAll(
          closeness, id -> Math.max(closeness[id], Arrays.binarySearch(rising, scores[id])));
    }
    return closeness;
  }

  /** Every size of random subset. */
  static List<Cell> random(Dataset data) {
    return ofKind(data, "random", PERCENTS);
  }

  /** A random subset of one size. */
  public static Cell random(Dataset data, double percent) {
    return ofKind(data, "random", List.of(percent)).getFirst();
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
  public static String[][] tags(List<Cell> cells, int size) {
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

  private static List<Cell> tagged(
      String kind, Dataset data, List<Integer> order, List<Double> percents) {
    List<Cell> cells = new ArrayList<>();
    for (double percent : percents) {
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
  private static Dataset huddle(Dataset data, int count) {
    float[][] all = data.queries();
    float[][] near =
        sorted(
                IntStream.range(0, all.length).boxed().toList(),
                q -> -data.similarity().score(all[0], all[q]))
            .stream()
            .limit(count)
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
