package org.freshet.stage.lists;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.util.VectorUtil;
import org.freshet.graph.Workers;
import org.freshet.quantize.Floats;
import org.freshet.quantize.RandomRotation;
import org.freshet.quantize.SignBlock;
import org.freshet.quantize.TrainingSample;

/**
 * Learns {@link Centroids} by k-means in one pass over a sample, which is taken in three batches.
 * On WordNet, three full rounds of Lloyd's algorithm make searches under 5% shorter.
 */
final class Clustering {
  private static final int SAMPLE_PER_CENTROID = 64;

  /** For each of four vectors of the sample, its batch. */
  private static final int[] BATCHES = {0, 2, 1, 2};

  /** What is left of a batch's weight after the next. Its centroids were worse. */
  private static final float DECAY = 0.5f;

  /** A centroid with less of a batch than the mean over this moves, to split a large list. */
  private static final int STARVED = 4;

  /** Vectors that the workers assign before those are summed, in order. */
  private static final int CHUNK = 512;

  /** What a centroid has been assigned. */
  private static final class Cluster {
    final float[] sum;
    float weight;
    float squaredLengths;

    /** How many of the last batch, and one of those. */
    int count;

    int member;

    /** A cluster that lies at {@code point}, for as long as it is assigned nothing. */
    Cluster(float[] point) {
      this.sum = point;
    }

    void add(int ord, float[] rotated) {
      if (weight == 0) {
        Arrays.fill(sum, 0);
      }
      VectorUtil.add(sum, rotated);
      squaredLengths += Floats.dot(rotated, rotated);
      weight++;
      count++;
      member = ord;
    }

    void age() {
      scale(sum, weight == 0 ? 1 : DECAY);
      weight *= DECAY;
      squaredLengths *= DECAY;
      count = 0;
    }

    float[] centroid() {
      return scale(sum.clone(), weight == 0 ? 1 : 1 / weight);
    }
  }

  private final FloatVectorValues vectors;
  private final float[] mean;
  private final Workers workers;
  private final RandomRotation rotation;
  private final SplittableRandom random;
  private final List<Cluster> clusters = new ArrayList<>();

  /** Clusters the differences of some vectors from a mean. */
  Clustering(FloatVectorValues vectors, float[] mean, Workers workers) {
    this.vectors = vectors;
    this.mean = mean;
    this.workers = workers;
    this.rotation = new RandomRotation(mean.length);
    this.random = new SplittableRandom(vectors.size());
  }

  /**
   * Learns the centroids, starting from those of the stages that are being merged, if any.
   *
   * @param lists how many, and no more than there are vectors
   * @param mayThin whether there may be fewer
   */
  Centroids learn(int lists, boolean mayThin, List<StoredLists> sources) throws IOException {
    seed(lists, sources);
    for (int ord : TrainingSample.spread(vectors.size(), lists - clusters.size(), random)) {
      clusters.add(new Cluster(rotated(ord).clone()));
    }
    int[] sample =
        TrainingSample.spread(
            vectors.size(), Math.min(vectors.size(), SAMPLE_PER_CENTROID * lists), random);
    // A fixed turn of the batches could fall in step with periodic data.
    int[] turns = random.ints(sample.length / BATCHES.length + 1, 0, BATCHES.length).toArray();
    int planes = Centroids.MIN_PLANES;
    for (int batch = 0; batch < 3; batch++) {
      int own = batch;
      // Fewer centroids need less of the sample.
      int share = clusters.size();
      int[] ords =
          IntStream.range(0, sample.length)
              .filter(
                  i ->
                      BATCHES[(i + turns[i / BATCHES.length]) % BATCHES.length] == own
                          && random.nextInt(lists) < share)
              .map(i -> sample[i])
              .toArray();
      assign(ords, centroids(planes));
      planes = planes();
      if (batch < 2) {
        // Centroids of more planes cost more to rank, and so are to be fewer.
        int fewer = SignBlock.blocksFor(lists * Centroids.MIN_PLANES / planes) * SignBlock.CODES;
        rebalance(mayThin ? Math.clamp(fewer, 1, clusters.size()) : lists, ords.length);
      }
    }
    return centroids(planes);
  }

  private float[] rotated(int ord) throws IOException {
    return rotation.apply(vectors.vectorValue(ord), mean);
  }

  private Centroids centroids(int planes) {
    return Centroids.round(
        clusters.stream().map(Cluster::centroid).toArray(float[][]::new), planes);
  }

  /** Takes centroids from the sources, the more likely the longer their lists. */
  private void seed(int lists, List<StoredLists> sources) throws IOException {
    double spacing = (double) sources.stream().mapToLong(StoredLists::vectors).sum() / lists;
    // Sources that have shrunk, or are few among other vectors, leave room for fresh seeds.
    spacing = Math.max(spacing, (double) vectors.size() / lists);
    double due = 0;
    for (StoredLists source : sources) {
      Centroids centroids = source.readCentroids();
      float[] shift = rotation.apply(source.mean(), mean);
      for (int list = 0; list < centroids.size() && clusters.size() < lists; list++) {
        due += source.sizeOf(list);
        if (due >= spacing) {
          due %= spacing;
          float[] point = centroids.point(list).clone();
          VectorUtil.add(point, shift);
          clusters.add(new Cluster(point));
        }
      }
    }
  }

  private void assign(int[] ords, Centroids centroids) throws IOException {
    clusters.forEach(Cluster::age);
    SignEncoder[] encoders = new SignEncoder[workers.count()];
    float[][] rotated = new float[Math.min(CHUNK, ords.length)][RandomRotation.padded(mean.length)];
    int[] nearest = new int[rotated.length];
    for (int start = 0; start < ords.length; start += CHUNK) {
      int first = start;
      int count = Math.min(CHUNK, ords.length - start);
      workers.forEach(
          0,
          count,
          (worker, i) -> {
            if (encoders[worker] == null) {
              encoders[worker] = new SignEncoder(vectors.copy(), mean, centroids);
            }
            nearest[i] = encoders[worker].assign(ords[first + i], rotated[i]);
          });
      for (int i = 0; i < count; i++) {
        clusters.get(nearest[i]).add(ords[start + i], rotated[i]);
      }
    }
  }

  /** By medians over the clusters, which no outlier moves. */
  private int planes() {
    List<Cluster> filled = clusters.stream().filter(cluster -> cluster.count > 1).toList();
    float[] lengths = new float[filled.size()];
    float[] residuals = new float[filled.size()];
    for (int i = 0; i < lengths.length; i++) {
      Cluster cluster = filled.get(i);
      lengths[i] = Floats.dot(cluster.sum, cluster.sum) / (cluster.weight * cluster.weight);
      residuals[i] = cluster.squaredLengths / cluster.weight - lengths[i];
    }
    Arrays.sort(lengths);
    Arrays.sort(residuals);
    return filled.isEmpty()
        ? Centroids.MAX_PLANES
        : Centroids.planesFor(lengths[lengths.length / 2], residuals[lengths.length / 2]);
  }

  /**
   * Keeps the largest clusters, and moves the starved ones halfway to members of the very largest.
   */
  private void rebalance(int kept, int batchSize) throws IOException {
    clusters.sort(Comparator.comparingInt(cluster -> -cluster.count));
    clusters.subList(kept, clusters.size()).clear();
    double usual = (double) batchSize / kept;
    for (int large = 0, small = kept - 1;
        clusters.get(small).count * STARVED < usual && clusters.get(large).count > 1.5 * usual;
        large++, small--) {
      float[] point = clusters.get(large).centroid();
      VectorUtil.add(point, rotated(clusters.get(large).member));
      clusters.set(small, new Cluster(scale(point, 0.5f)));
    }
  }

  private static float[] scale(float[] vector, float factor) {
    for (int dim = 0; dim < vector.length; dim++) {
      vector[dim] *= factor;
    }
    return vector;
  }
}
