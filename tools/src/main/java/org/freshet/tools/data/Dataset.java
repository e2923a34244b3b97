package org.freshet.tools.data;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import me.tongfei.progressbar.ProgressBar;
import org.freshet.tools.io.Progress;

/**
 * Vectors to index, queries that are not among them, and the queries' true neighbours. A vector's
 * id is its position. The arrays are shared, not copied: do not change them.
 */
public final class Dataset {
  /** How many true neighbours of each query are kept. */
  public static final int TRUTH_DEPTH = 100;

  /** Scores this close, relative to their size, differ by rounding alone. */
  private static final float TIE = 1e-6f;

  private final String name;
  private final Similarity similarity;
  private final float[][] base;
  private final List<Label> labels;
  private final float[][] queries;
  private final int[][] truth;
  private final IntPredicate eligible;

  Dataset(
      String name,
      Similarity similarity,
      float[][] base,
      List<Label> labels,
      float[][] queries,
      int[][] truth,
      IntPredicate eligible) {
    this.name = name;
    this.similarity = similarity;
    this.base = base;
    this.labels = labels;
    this.queries = queries;
    this.truth = truth;
    this.eligible = eligible;
  }

  /**
   * Makes a data set, finding the true neighbours by exact search.
   *
   * @param labels one for each base vector, or none
   */
  public static Dataset of(
      String name, Similarity similarity, float[][] base, List<Label> labels, float[][] queries) {
    try (ProgressBar bar = Progress.bar("Exact neighbours", queries.length)) {
      int[][] truth =
          new ExactSearch(base, similarity).nearest(queries, TRUTH_DEPTH, _ -> true, bar::stepBy);
      return new Dataset(name, similarity, base, labels, queries, truth, _ -> true);
    }
  }

  /** The same vectors, with {@code depth} true neighbours among those that a filter accepts. */
  public Dataset among(IntPredicate accepted, int depth) {
    IntPredicate both = eligible.and(accepted);
    int[][] nearest = new int[queries.length][];
    Arrays.setAll(nearest, q -> Arrays.stream(truth[q]).filter(both).limit(depth).toArray());
    int[] open =
        IntStream.range(0, queries.length).filter(q -> nearest[q].length < depth).toArray();
    float[][] again = Arrays.stream(open).mapToObj(q -> queries[q]).toArray(float[][]::new);
    int[][] found = new ExactSearch(base, similarity).nearest(again, depth, both, _ -> {});
    for (int i = 0; i < open.length; i++) {
      nearest[open[i]] = found[i];
    }
    return new Dataset(name, similarity, base, labels, queries, nearest, both);
  }

  /** The first vectors, at most {@code count}, as a data set with its own true neighbours. */
  public Dataset head(int count) {
    if (count >= size()) {
      return this;
    }
    List<Label> first = labels.isEmpty() ? labels : labels.subList(0, count);
    return of(name + "-first" + count, similarity, Arrays.copyOf(base, count), first, queries);
  }

  /** The same vectors with one category after another, as topics would arrive in a stream. */
  public Dataset byCategory() {
    int[] old =
        IntStream.range(0, size())
            .boxed()
            .sorted(Comparator.comparing(id -> labels.get(id).category()))
            .mapToInt(id -> id)
            .toArray();
    int[] now = new int[old.length];
    for (int id = 0; id < old.length; id++) {
      now[old[id]] = id;
    }
    return new Dataset(
        name + "-in-order",
        similarity,
        Arrays.stream(old).mapToObj(id -> base[id]).toArray(float[][]::new),
        Arrays.stream(old).mapToObj(labels::get).toList(),
        queries,
        Arrays.stream(truth)
            .map(ids -> Arrays.stream(ids).map(id -> now[id]).toArray())
            .toArray(int[][]::new),
        id -> eligible.test(old[id]));
  }

  /** The same vectors with the first queries, at most {@code count}. */
  public Dataset firstQueries(int count) {
    return withQueries(query -> query < count);
  }

  /** The same vectors with only the queries whose numbers are accepted. */
  public Dataset withQueries(IntPredicate accepted) {
    int[] kept = IntStream.range(0, queries.length).filter(accepted).toArray();
    float[][] asked = Arrays.stream(kept).mapToObj(q -> queries[q]).toArray(float[][]::new);
    int[][] nearest = Arrays.stream(kept).mapToObj(q -> truth[q]).toArray(int[][]::new);
    return new Dataset(name, similarity, base, labels, asked, nearest, eligible);
  }

  /** The mean {@link #recall(int, int[], int) recall} of every query's hits. */
  public double recall(int[][] hits, int k) {
    return IntStream.range(0, hits.length)
        .mapToDouble(query -> recall(query, hits[query], k))
        .average()
        .orElseThrow();
  }

  /**
   * The share of a query's k true neighbours that these ids amount to. A hit counts if its exact
   * score is as good as the k-th true one, so that it does not matter how ties were broken.
   */
  public double recall(int query, int[] hits, int k) {
    if (k < 1 || k > TRUTH_DEPTH) {
      throw new IllegalArgumentException(
          "k must be between 1 and " + TRUTH_DEPTH + " but was " + k);
    }
    int wanted = Math.min(k, truth[query].length);
    if (wanted == 0) {
      return 1;
    }
    float cut = score(query, truth[query][wanted - 1]) * (1 - TIE);
    long found =
        Arrays.stream(hits)
            .limit(wanted)
            .distinct()
            .filter(eligible)
            .filter(id -> score(query, id) >= cut)
            .count();
    return (double) found / wanted;
  }

  /** The exact score of a base vector for a query. */
  public float score(int query, int id) {
    return similarity.score(queries[query], base[id]);
  }

  public String name() {
    return name;
  }

  public Similarity similarity() {
    return similarity;
  }

  public int size() {
    return base.length;
  }

  public int dims() {
    return base[0].length;
  }

  public float[][] base() {
    return base;
  }

  /** One for each base vector, or none if the data set has no labels. */
  public List<Label> labels() {
    return labels;
  }

  public float[][] queries() {
    return queries;
  }

  /** For each query, the ids of its true neighbours, best first. */
  public int[][] truth() {
    return truth;
  }
}
