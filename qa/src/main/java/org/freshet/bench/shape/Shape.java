package org.freshet.bench.shape;

import static org.apache.lucene.index.VectorSimilarityFunction.COSINE;
import static org.apache.lucene.index.VectorSimilarityFunction.DOT_PRODUCT;
import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;
import static org.apache.lucene.index.VectorSimilarityFunction.MAXIMUM_INNER_PRODUCT;

import java.util.SplittableRandom;
import org.apache.lucene.index.VectorSimilarityFunction;

/**
 * The shape of a generated data set: each of the ways in which vectors can be awkward, and how they
 * are stored and asked for. A seed draws one, and the same seed gives the same vectors.
 *
 * @param decay the standard deviation along axis i is (i + 1) to the minus this power
 * @param longAxis the first axis also runs evenly from 0 to this, as a price does
 * @param turned whether the axes are turned away from the dimensions
 * @param width of the clusters, beside the spread of their centres
 * @param uneven whether the clusters differ widely in size and width
 * @param decades how many powers of ten the lengths spread over
 * @param offset of all vectors from the origin, in units of their spread
 * @param density the share of the components that are not zero
 * @param copies the share of the vectors that are copies of others
 * @param loners the share of the vectors that belong to no cluster
 * @param drift whether the clusters arrive one after another
 */
public record Shape(
    long seed,
    VectorSimilarityFunction similarity,
    int size,
    int dims,
    int segments,
    double decay,
    double longAxis,
    boolean turned,
    int clusters,
    double width,
    boolean uneven,
    double decades,
    double offset,
    boolean heavyTails,
    double density,
    double copies,
    double loners,
    boolean drift,
    Queries queries,
    Part filter,
    Part deletes) {

  /** What the queries are like. */
  public enum Queries {
    /** Drawn as the documents are. */
    ALIKE,
    /** Means of a few documents, which lie between the clusters. */
    BLENDS,
    /** Documents with noise in all dimensions. */
    NOISY
  }

  /** The documents that a filter keeps, or that deletes leave. */
  public enum Part {
    ALL,
    RANDOM_MOST,
    RANDOM_TENTH,
    /** All but the tenth around one document, where half of the queries lie. */
    ELSEWHERE,
    /** Those on one side of a plane. */
    ONE_SIDE
  }

  /** The shape with this number. That of every fifth number {@link #isOrdinary is ordinary}. */
  public static Shape draw(long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    Shape shape = draw(seed, random);
    while (seed % 5 == 0 && !shape.isOrdinary()) {
      shape = draw(seed, random);
    }
    return shape;
  }

  /** Each trait is absent more often than not, as in real data. */
  private static Shape draw(long seed, SplittableRandom random) {
    int dims = any(random, 2, 3, 8, 16, 32, 32, 64, 64, 128, 128, 256, 384);
    return new Shape(
        seed,
        any(random, EUCLIDEAN, EUCLIDEAN, EUCLIDEAN, COSINE, DOT_PRODUCT, MAXIMUM_INNER_PRODUCT),
        any(random, 1500, 4000, 8000, 12_000, 20_000, dims <= 64 ? 50_000 : 12_000),
        dims,
        any(random, 1, 1, 2, 5, 10, 24),
        any(random, 0.0, 0.0, 0.3, 0.5, 1.0, 2.0),
        mostly(random, 0.0, 50.0, 5000.0),
        random.nextBoolean(),
        any(random, 1, 8, 8, 50, 50, 500),
        any(random, 0.02, 0.1, 0.3, 0.5, 1.0),
        random.nextBoolean(),
        mostly(random, 0.0, 0.3, 1.0, 4.0),
        mostly(random, 0.0, 3.0, 100.0),
        mostly(random, false, true),
        mostly(random, 1.0, 0.05, 0.2),
        mostly(random, 0.0, 0.1, 0.5),
        mostly(random, 0.0, 0.01, 0.1),
        mostly(random, false, true),
        any(random, Queries.ALIKE, Queries.ALIKE, Queries.BLENDS, Queries.NOISY),
        random.nextBoolean() ? Part.ALL : any(random, Part.values()),
        mostly(random, Part.ALL, Part.RANDOM_MOST, Part.ELSEWHERE, Part.ONE_SIDE));
  }

  @SafeVarargs
  private static <T> T any(SplittableRandom random, T... choices) {
    return choices[random.nextInt(choices.length)];
  }

  @SafeVarargs
  private static <T> T mostly(SplittableRandom random, T usual, T... others) {
    return random.nextInt(4) > 0 ? usual : others[random.nextInt(others.length)];
  }

  /**
   * Whether the data has the kind of structure that an index is for, and nothing that hides it. A
   * search then has no excuse for examining most of the vectors.
   */
  public boolean isOrdinary() {
    boolean structured = dims <= 8 || decay >= 1 || (clusters >= 50 && width <= 0.5 && !uneven);
    boolean plain = longAxis == 0 && decades <= 0.3 && density == 1 && !heavyTails && loners < 0.1;
    boolean near =
        queries == Queries.ALIKE
            && filter == Part.ALL
            && (deletes == Part.ALL || deletes == Part.RANDOM_MOST);
    return structured
        && plain
        && near
        && size >= 1500 * segments
        && size >= 8000
        && similarity != MAXIMUM_INNER_PRODUCT
        && (offset == 0 || similarity == EUCLIDEAN)
        && (dims > 3 || similarity == EUCLIDEAN);
  }

  /** Its vectors, with so many queries. */
  public Corpus generate(int queryCount) {
    return new ShapeGenerator(this).corpus(queryCount);
  }
}
