package org.freshet.stage.lists;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.util.IOSupplier;
import org.freshet.graph.Workers;
import org.freshet.quantize.Floats;
import org.freshet.quantize.Quantiles;
import org.freshet.quantize.RandomRotation;
import org.freshet.quantize.Rows;
import org.freshet.quantize.TrainingSample;

/**
 * Chooses the codebook of a new stage: the finest of the shard's that suits its vectors, or else
 * one that is learnt from them.
 *
 * <p>That is all it takes for centroids to follow a stream. A merge of ten segments can learn ten
 * times as many as a flush, and later flushes use those. Vectors of a new topic fit no codebook,
 * and bring their own. Old segments keep theirs until they are merged.
 */
final class CodebookChoice {
  /** A stage takes no codebook with more centroids than this for each vector, to bound its size. */
  static final int MAX_CENTROIDS_PER_VECTOR = 2;

  /** A stage learns its own if that has so many times the lists that it would fill of another. */
  private static final double MIN_GAIN = 3;

  /**
   * A table is off by about 3% of the query's distance from the origin, and a code by 75% of that
   * from the centroid. Up to this ratio of the squares, the first adds under 3% to the second.
   */
  private static final double MAX_OFFSET = 32;

  /** A codebook on the heap, and its centroids ready for use. */
  record Chosen(Codebook codebook, CentroidIndex index) {}

  private final FloatVectorValues vectors;
  private final boolean innerProduct;
  private final List<ListSource> sources;
  private final Workers workers;
  private final SplittableRandom random;

  CodebookChoice(
      FloatVectorValues vectors, boolean innerProduct, List<ListSource> sources, Workers workers) {
    this.vectors = vectors;
    this.innerProduct = innerProduct;
    this.sources = sources;
    this.workers = workers;
    this.random = new SplittableRandom(vectors.size());
  }

  /**
   * Chooses, once.
   *
   * @param lists how many the stage would learn
   * @param exactly whether another number will not do
   */
  Chosen choose(Codebooks shard, int lists, boolean exactly) throws IOException {
    List<Codebook> merged = sources.stream().map(source -> source.lists().codebook()).toList();
    List<Codebook> candidates =
        Stream.concat(merged.stream(), shard.offered().stream())
            .filter(one -> !one.isOfVersion1() && one.header().innerProduct() == innerProduct)
            .filter(one -> one.header().mean().length == vectors.dimension())
            .filter(one -> exactly ? one.lists() == lists : MIN_GAIN * one.lists() > lists)
            .filter(one -> one.lists() <= (long) MAX_CENTROIDS_PER_VECTOR * vectors.size())
            // Writers that see the same codebooks agree among equally fine ones.
            .sorted(
                Comparator.comparingInt(Codebook::lists)
                    .thenComparingLong(one -> one.id().high())
                    .reversed())
            .toList();
    Set<Codebook.Id> tried = new HashSet<>();
    for (Codebook candidate : candidates) {
      if (tried.add(candidate.id())) {
        workers.checkAborted().run();
        Codebook copy =
            merged.contains(candidate) ? candidate.verifiedCopy() : shard.take(candidate);
        Chosen chosen = copy == null ? null : new Chosen(copy, copy.load());
        if (chosen != null && suits(chosen, lists)) {
          return chosen;
        }
      }
    }
    return learn(lists);
  }

  /** Vectors that are new to it must lie near its centroids, and all must spread over its lists. */
  private boolean suits(Chosen chosen, int lists) throws IOException {
    Codebook codebook = chosen.codebook;
    RotatedVectors rotated = RotatedVectors.of(vectors, codebook.header().mean()).get();
    int[] fresh = ListSource.freshOrds(ListSource.under(codebook, sources), vectors.size());
    int[] ords = Arrays.stream(sample(fresh.length)).map(place -> fresh[place]).toArray();
    Fit.Sample sample = Fit.Sample.of(chosen.index, rotated, ords);
    Fit fit = codebook.header().fit();
    if (!fit.reaches(sample)) {
      return false;
    } else if (fresh.length < vectors.size()) {
      sample = Fit.Sample.of(chosen.index, rotated, sample(vectors.size()));
    }
    return MIN_GAIN * fit.shareUsedBy(sample) * codebook.lists() > lists;
  }

  private int[] sample(int size) {
    return TrainingSample.spread(size, Math.min(size, Fit.SAMPLE), random);
  }

  private Chosen learn(int lists) throws IOException {
    // Against a long mean, a short centroid would be lost in the rounding.
    float[] mean = innerProduct ? new float[vectors.dimension()] : TrainingSample.mean(vectors);
    IOSupplier<RotatedVectors> views = RotatedVectors.of(vectors, mean);
    int size = vectors.size();
    int[] heldOut = TrainingSample.spread(size, Math.min(size / 8, Fit.SAMPLE), random);
    Clustering.Result learnt =
        new Clustering(views, size, RandomRotation.padded(mean.length), workers)
            .learn(lists, heldOut);
    CentroidIndex index = learnt.index();
    boolean farOff = Floats.dot(mean, mean) > MAX_OFFSET * Quantiles.median(learnt.spreads());
    Codebook.Header header =
        new Codebook.Header(
            innerProduct,
            mean,
            farOff,
            Fit.of(Fit.Sample.of(index, views.get(), heldOut)),
            index.groups(),
            learnt.spreads(),
            rounding(index.centroids()),
            rounding(index.centres()));
    float[] shift =
        new RandomRotation(mean.length).apply(mean, farOff ? mean : new float[mean.length]);
    return new Chosen(
        Codebook.of(header, blocks(index.centroids(), shift), blocks(index.centres(), shift)),
        index);
  }

  private static Codebook.Rounding rounding(Centroids centroids) {
    return new Codebook.Rounding(centroids.layout(), centroids.squaredLengths());
  }

  /** The blocks as they are stored, for a mean that lies so far from the origin. */
  private byte[] blocks(Centroids centroids, float[] shift) {
    byte[] blocks = new byte[Math.toIntExact(centroids.bytes() + Rows.SLACK)];
    centroids.write(
        point -> innerProduct ? 0 : Floats.dot(point, point) + 2 * Floats.dot(shift, point),
        MemorySegment.ofArray(blocks));
    return blocks;
  }
}
