package org.freshet.stage.lists;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import org.apache.lucene.util.IOSupplier;
import org.apache.lucene.util.VectorUtil;
import org.freshet.graph.Workers;
import org.freshet.inverted.Postings;
import org.freshet.quantize.Floats;
import org.freshet.quantize.Quantiles;
import org.freshet.quantize.TrainingSample;

/** Learns centroids by three rounds of k-means, each on a sample of its own. */
final class Clustering {
  /** For each round, the most vectors that it takes for each centroid. */
  private static final int[] SAMPLES = {16, 16, 32};

  /** A centroid with less of a round than the mean over this moves, to split a large list. */
  private static final int STARVED = 4;

  /** Vectors that the workers assign before those are summed, in order. */
  private static final int CHUNK = 512;

  /**
   * What was learnt.
   *
   * @param spreads for each centroid, the mean squared distance of its vectors
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Result(CentroidIndex index, float[] spreads) {}

  /** What a centroid was assigned in the last round. */
  private static final class Cluster {
    /** The sum of its vectors during a round, and their mean between rounds. */
    final float[] point;

    float residuals;
    int count;
    int member;

    Cluster(float[] point) {
      this.point = point;
    }

    void add(int ord, float[] rotated, float residual) {
      if (count++ == 0) {
        Arrays.fill(point, 0);
        residuals = 0;
      }
      VectorUtil.add(point, rotated);
      residuals += residual;
      member = ord;
    }

    float spread() {
      return count == 0 ? 0 : residuals / count;
    }
  }

  private final IOSupplier<RotatedVectors> views;
  private final int size;
  private final int padded;
  private final Workers workers;
  private final SplittableRandom random;
  private final List<Cluster> clusters = new ArrayList<>();

  /** Clusters so many vectors, of so many dimensions after their rotation. */
  Clustering(IOSupplier<RotatedVectors> views, int size, int padded, Workers workers) {
    this.views = views;
    this.size = size;
    this.padded = padded;
    this.workers = workers;
    this.random = new SplittableRandom(padded + (long) size);
  }

  /**
   * Learns the centroids, once.
   *
   * @param count how many, and no more than there are vectors
   * @param heldOut ascending ordinals that it keeps clear of
   */
  Result learn(int count, int[] heldOut) throws IOException {
    RotatedVectors vectors = views.get();
    for (int ord : TrainingSample.spread(size, count, random)) {
      clusters.add(new Cluster(new float[padded]));
      int seed = Arrays.binarySearch(heldOut, ord) < 0 ? ord : (ord + 1) % size;
      vectors.read(seed, clusters.getLast().point);
    }
    Groups groups = Groups.of(count);
    Grouper grouper = new Grouper(groups, points());
    int planes = Centroids.MIN_PLANES;
    for (int round = 0; round < SAMPLES.length; round++) {
      int taken = (int) Math.min(size, (long) SAMPLES[round] * count);
      int[] ords =
          Arrays.stream(TrainingSample.spread(size, taken, random))
              .filter(ord -> Arrays.binarySearch(heldOut, ord) < 0)
              .toArray();
      assign(ords, index(groups, grouper, planes));
      planes = planes();
      if (round + 1 < SAMPLES.length) {
        rebalance(ords.length, vectors);
      }
    }
    CentroidIndex index = index(groups, grouper, planes);
    return new Result(index, each(clusters, Cluster::spread));
  }

  /** Rounds the centroids, and puts the clusters in the order of their groups. */
  private CentroidIndex index(Groups groups, Grouper grouper, int planes) throws IOException {
    int[] groupOf = grouper.assign(points(), workers);
    List<Cluster> unordered = List.copyOf(clusters);
    int[] order = Postings.of(groupOf, groups.count()).ords();
    for (int i = 0; i < order.length; i++) {
      clusters.set(i, unordered.get(order[i]));
    }
    return new CentroidIndex(
        Centroids.round(points(), planes), groups, Centroids.round(grouper.centres(), planes));
  }

  private float[][] points() {
    return clusters.stream().map(cluster -> cluster.point).toArray(float[][]::new);
  }

  private void assign(int[] ords, CentroidIndex index) throws IOException {
    clusters.forEach(cluster -> cluster.count = 0);
    RotatedVectors[] vectors = new RotatedVectors[workers.count()];
    CentroidIndex.Finder[] finders = new CentroidIndex.Finder[workers.count()];
    float[][] rotated = new float[Math.min(CHUNK, ords.length)][padded];
    int[] nearest = new int[rotated.length];
    float[] residuals = new float[rotated.length];
    for (int start = 0; start < ords.length; start += CHUNK) {
      int first = start;
      int count = Math.min(CHUNK, ords.length - start);
      workers.forEach(
          0,
          count,
          (worker, i) -> {
            if (finders[worker] == null) {
              vectors[worker] = views.get();
              finders[worker] = new CentroidIndex.Finder(index);
            }
            vectors[worker].read(ords[first + i], rotated[i]);
            nearest[i] = finders[worker].nearest(rotated[i]);
            residuals[i] = finders[worker].residual();
          });
      for (int i = 0; i < count; i++) {
        clusters.get(nearest[i]).add(ords[start + i], rotated[i], residuals[i]);
      }
    }
    clusters.forEach(cluster -> scale(cluster.point, 1f / Math.max(cluster.count, 1)));
  }

  /** By medians over the clusters, which no outlier moves. */
  private int planes() {
    List<Cluster> filled = clusters.stream().filter(cluster -> cluster.count > 1).toList();
    return filled.isEmpty()
        ? Centroids.MAX_PLANES
        : Centroids.planesFor(
            Quantiles.median(each(filled, cluster -> Floats.dot(cluster.point, cluster.point))),
            Quantiles.median(each(filled, Cluster::spread)));
  }

  /** Moves the starved clusters from the very largest halfway to one of their members. */
  private void rebalance(int assigned, RotatedVectors vectors) throws IOException {
    clusters.sort(Comparator.comparingInt(cluster -> -cluster.count));
    double usual = (double) assigned / clusters.size();
    for (int large = 0, small = clusters.size() - 1;
        clusters.get(small).count * STARVED < usual && clusters.get(large).count > 1.5 * usual;
        large++, small--) {
      float[] point = clusters.get(small).point;
      vectors.read(clusters.get(large).member, point);
      VectorUtil.add(point, clusters.get(large).point);
      scale(point, 0.5f);
    }
  }

  private static float[] each(List<Cluster> clusters, ToDoubleFunction<Cluster> value) {
    float[] values = new float[clusters.size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = (float) value.applyAsDouble(clusters.get(i));
    }
    return values;
  }

  private static void scale(float[] vector, float factor) {
    for (int dim = 0; dim < vector.length; dim++) {
      vector[dim] *= factor;
    }
  }
}
