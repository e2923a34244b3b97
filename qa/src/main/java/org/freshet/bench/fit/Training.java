package org.freshet.bench.fit;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import me.tongfei.progressbar.ProgressBar;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.freshet.bench.recall.Family;
import org.freshet.bench.shape.Corpus;
import org.freshet.bench.shape.CorpusIndex;
import org.freshet.bench.shape.Shape;
import org.freshet.codec.AutoOptions;
import org.freshet.codec.HnswOptions;
import org.freshet.codec.IvfAdcOptions;
import org.freshet.codec.LvqGraphOptions;
import org.freshet.codec.PqInvertedOptions;
import org.freshet.codec.StageOptions;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Datasets;
import org.freshet.tools.io.Progress;
import org.freshet.tools.math.OrderedSums;

/**
 * The searches that the stop rule of one family of indexes is fitted on: generated shapes, and each
 * kind of query on WordNet and on {@code phrases}. The tests draw other shapes, and recall is
 * published for other data sets too.
 *
 * @param types take turns with the indexes
 * @param strays how many of the shapes are also asked for points outside their clusters. A walk can
 *     settle in the wrong cluster, whereas lists are all ranked.
 * @param wordNet how many of its vectors are indexed, in ten segments and in one
 * @param phrases how many of those are, in ten segments. It shows how the rule has to scale.
 * @param maxShare how much of an index a search examines before a scan is cheaper
 */
record Training(
    String family,
    List<StageOptions> types,
    int shapes,
    int strays,
    int wordNet,
    int phrases,
    double maxShare) {
  static final List<Training> ALL =
      List.of(
          new Training("lists", List.of(AutoOptions.DEFAULT), 120, 0, 115_000, 750_000, 1),
          new Training("graph", List.of(LvqGraphOptions.DEFAULT), 100, 100, 60_000, 100_000, 0.25),
          new Training("hnsw", List.of(HnswOptions.DEFAULT), 60, 60, 30_000, 50_000, 0.25),
          new Training(
              "pq",
              List.of(PqInvertedOptions.DEFAULT, IvfAdcOptions.DEFAULT),
              30,
              0,
              50_000,
              100_000,
              1));

  private static final int FIRST_SEED = 1000;
  private static final int QUERIES = 120;

  /** For so many shapes with strays, there is one corpus of {@link #islands}. */
  private static final int SHAPES_FOR_ISLANDS = 4;

  /** Real data counts this many times as much as a shape does. */
  private static final double REAL_WEIGHT = 3;

  /** Says what it records. */
  String describe() {
    return "shapes %s to %s, %s vectors of WordNet and %s of phrases"
        .formatted(FIRST_SEED, FIRST_SEED + shapes - 1, wordNet, phrases);
  }

  List<Cell> recordShapes() throws IOException {
    List<Cell> cells = new ArrayList<>();
    try (ProgressBar bar = Progress.bar("Shapes for " + family, shapes)) {
      for (int i = 0; i < shapes; i++, bar.step()) {
        Corpus corpus = Shape.draw(FIRST_SEED + i).generate(QUERIES);
        try (CorpusIndex index = new CorpusIndex(corpus, types.get(i % types.size()))) {
          cells.addAll(Cell.record(corpus, index, 1, maxShare, Cell.KS[i % Cell.KS.length]));
          if (i < strays) {
            for (Stray kind : Stray.values()) {
              cells.addAll(Cell.record(withStrayQueries(corpus, kind), index, 1, maxShare, 10));
            }
          }
        }
      }
    }
    for (int i = 0; i < strays / SHAPES_FOR_ISLANDS; i++) {
      Corpus corpus = withStrayQueries(islands(FIRST_SEED + i), Stray.SUMS);
      try (CorpusIndex index = new CorpusIndex(corpus, types.getFirst())) {
        cells.addAll(Cell.record(corpus, index, 1, maxShare, 10));
      }
    }
    return cells;
  }

  /** Many clusters far apart in one segment, so that a graph's entries miss some of them. */
  private static Corpus islands(int seed) {
    Random random = new Random(seed);
    int dims = 32 << random.nextInt(3);
    double width = random.nextDouble(0.2, 0.5);
    float[][] centres = new float[random.nextInt(40, 160)][dims];
    float[][] vectors = new float[random.nextInt(6_000, 16_000)][dims];
    for (float[] centre : centres) {
      IntStream.range(0, dims).forEach(dim -> centre[dim] = (float) random.nextGaussian());
    }
    for (float[] vector : vectors) {
      float[] centre = centres[random.nextInt(centres.length)];
      IntStream.range(0, dims)
          .forEach(dim -> vector[dim] = (float) random.nextGaussian(centre[dim], width));
    }
    return new Corpus(
        "islands " + seed,
        VectorSimilarityFunction.EUCLIDEAN,
        vectors,
        1,
        _ -> true,
        _ -> true,
        new float[0][]);
  }

  /** Ways to make a query that lies in no cluster. */
  private enum Stray {
    /** Each dimension is that of another document. */
    MIXTURES,
    /** Two documents are added, so their clusters are about equally near. */
    SUMS
  }

  private static Corpus withStrayQueries(Corpus corpus, Stray kind) {
    float[][] vectors = corpus.vectors();
    SplittableRandom random = new SplittableRandom(vectors.length);
    float[][] queries = new float[QUERIES][vectors[0].length];
    for (float[] query : queries) {
      while (OrderedSums.dot(query, query) == 0) {
        float[] one = vectors[random.nextInt(vectors.length)];
        float[] other = vectors[random.nextInt(vectors.length)];
        for (int dim = 0; dim < query.length; dim++) {
          query[dim] =
              kind == Stray.SUMS
                  ? one[dim] + other[dim]
                  : vectors[random.nextInt(vectors.length)][dim];
        }
      }
      if (corpus.similarity() == VectorSimilarityFunction.DOT_PRODUCT) {
        OrderedSums.normalize(query);
      }
    }
    return new Corpus(
        corpus.name() + ", " + kind,
        corpus.similarity(),
        vectors,
        corpus.segments(),
        corpus.live(),
        corpus.accepted(),
        queries);
  }

  List<Cell> recordWordNet(Datasets datasets) throws IOException {
    return record(datasets, datasets.wordNet(), wordNet, 10, 1);
  }

  List<Cell> recordPhrases(Datasets datasets) throws IOException {
    return record(datasets, datasets.phrases(), phrases, 10);
  }

  private List<Cell> record(Datasets datasets, Dataset data, int size, int... layouts)
      throws IOException {
    Dataset few = data.firstQueries(QUERIES);
    Map<String, float[][]> queries = Family.unlike(few, datasets);
    queries.put("like the documents", few.queries());
    float[][] vectors = Arrays.copyOf(data.base(), Math.min(size, data.size()));
    List<Cell> cells = new ArrayList<>();
    for (int turn = 0; turn < layouts.length; turn++) {
      int segments = layouts[turn];
      BiFunction<String, float[][], Corpus> corpus =
          (kind, asked) ->
              new Corpus(
                  "%s in %s, %s".formatted(data.name(), segments, kind),
                  data.similarity().function(),
                  vectors,
                  segments,
                  _ -> true,
                  _ -> true,
                  asked);
      StageOptions type = types.get(turn % types.size());
      try (CorpusIndex index = new CorpusIndex(corpus.apply("", new float[0][]), type)) {
        queries.forEach(
            (kind, asked) ->
                cells.addAll(
                    Cell.record(corpus.apply(kind, asked), index, REAL_WEIGHT, maxShare, Cell.KS)));
      }
    }
    return cells;
  }
}
