package org.freshet.stage.lists;

import java.util.Comparator;
import java.util.stream.IntStream;
import org.freshet.quantize.SignBlock;
import java.util.Arrays;
import org.apache.lucene.index.FloatVectorValues;
import org.freshet.quantize.Floats;
import java.io.IOException;
import java.util.List;
import org.apache.lucene.util.LongHeap;
import org.freshet.quantize.RandomRotation;
import org.freshet.quantize.SignTable;
import java.util.SplittableRandom;
import org.freshet.quantize.TrainingSample;
import org.freshet.graph.Workers;
/**
 * Learns {@link Centres} by Lloyd's algorithm on a sample, which is held at a byte a dimension and
 * assigned through the kernel that searches use.
 */
final class Clustering {
  // More of either finds no more for each code scanned, on WordNet and Fashion-MNIST.
  private static final int SAMPLE_PER_CENTRE = 32;
  private static final int ROUNDS = 4;

  /** Centres that other stages have learnt need fewer. */
  private static final int ROUNDS_FROM_SEEDS = 3;

  /** Bounds the heap, unless that leaves under {@link #MIN_SAMPLE_PER_CENTRE}. */
  private static final int MAX_SAMPLE_BYTES = 32 << 20;

  private static final int MIN_SAMPLE_PER_CENTRE = 4;

  /** A centre with less than the mean sample over this moves to split a large list. */
  private static final int STARVED = 4;

  private final int padded;
  private int lists;
  private final Workers workers;
  private final SplittableRandom random;
  private final float[] mean;
  private final SignTable.Rounded[] sample;
  private final float[] squaredLengths;
  private final int[] assigned;

  /** Draws the sample for at most so many lists. */
  Clustering(FloatVectorValues vectors, int lists, boolean aroundOrigin, Workers workers) throws IOException {
    this.padded = RandomRotation.padded(vectors.dimension());
    this.workers = workers;
    this.random = new SplittableRandom(vectors.size());
    long wanted = Math.max(Math.min((long) Tune.d * lists, MAX_SAMPLE_BYTES / padded), (long) MIN_SAMPLE_PER_CENTRE * lists);
    int[] ords = TrainingSample.spread(vectors.size(), (int) Math.min(wanted, vectors.size()), random);
    this.lists = Math.min(lists, ords.length);
    this.mean = aroundOrigin ? new float[vectors.dimension()] : TrainingSample.mean(vectors);
    this.sample = new SignTable.Rounded[ords.length];
    this.squaredLengths = new float[ords.length];
    this.assigned = new int[ords.length];
    RandomRotation rotation = new RandomRotation(vectors.dimension());
    SignTable table = new SignTable(padded);
    for (int i = 0; i < ords.length; i++) {
      float[] rotated = rotation.apply(vectors.vectorValue(ords[i]), mean);
      sample[i] = table.round(rotated);
      squaredLengths[i] = Floats.dot(rotated, rotated);
    }
  }

  /** What the centres are differences from. */
  float[] mean() { return mean; }

  /** Learns the centres, starting from those of the stages that are being merged, if any. */
  Centres learn(List<StoredLists> sources, boolean mayThin) throws IOException {
    float[][] points = new float[lists][padded];
    int seeded = seed(sources, points);
    int[] picks = TrainingSample.spread(sample.length, lists - seeded, random);
    for (int i = 0; i < picks.length; i++) {
      sample[picks[i]].addTo(points[seeded + i]);
    }
    int planes = Centres.MIN_PLANES;
    for (int round = 2 * seeded > lists ? (int) Tune.c - 1 : (int) Tune.c; round > 0; round--) {
      assign(Centres.round(points, planes));
      int[] counts = moveToMeans(points);
      planes = planesFor(points, counts);
if (mayThin && planes > Centres.MIN_PLANES) {
  points = thin(points, counts, planes);
  mayThin = false;
} else if (round > 1) {
        splitLargest(points, counts);
      }
    }
    return Centres.round(points, planes);
  }

  /** Takes centres from the sources, the more likely the longer their lists. Returns how many. */
  private int seed(List<StoredLists> sources, float[][] points) throws IOException {
    long vectors = sources.stream().mapToLong(StoredLists::vectors).sum();
    double spacing = (double) vectors / lists;
    double due = 0;
    int seeded = 0;
    RandomRotation rotation = new RandomRotation(mean.length);
    for (StoredLists source : sources) {
      Centres centres = source.readCentres();
      float[] shift = rotation.apply(source.mean(), mean);
      for (int list = 0; list < centres.size() && seeded < lists; list++) {
        due += source.sizeOf(list);
        if (due >= spacing) {
          due %= spacing;
          float[] point = points[seeded++];
          for (int dim = 0; dim < padded; dim++) {
            point[dim] = centres.point(list)[dim] + shift[dim];
          }
        }
      }
    }
    return seeded;
  }

  private void assign(Centres centres) throws IOException {
    SignTable[] tables = new SignTable[workers.count()];
    Centres.Finder[] finders = new Centres.Finder[workers.count()];
    workers.forEach(0, sample.length, (worker, i) -> {
          if (tables[worker] == null) {
            tables[worker] = new SignTable(padded);
            finders[worker] = centres.new Finder();
          }
          tables[worker].from(sample[i]);
          assigned[i] = finders[worker].nearest(tables[worker], squaredLengths[i]);
        });
  }

  /** Returns how much of the sample each centre has. One that has none stays where it is. */
  private int[] moveToMeans(float[][] points) {
    int[] counts = new int[lists];
    for (int i = 0; i < sample.length; i++) {
      if (counts[assigned[i]]++ == 0) {
        Arrays.fill(points[assigned[i]], 0);
      }
      sample[i].addTo(points[assigned[i]]);
    }
    for (int list = 0; list < lists; list++) {
      float[] point = points[list];
      float scale = 1f / Math.max(1, counts[list]);
      for (int dim = 0; dim < padded; dim++) {
        point[dim] *= scale;
      }
    }
    return counts;
  }

  /** Centres of more planes cost more to rank, so only those with the most of the sample stay. */
private float[][] thin(float[][] points, int[] counts, int planes) {
  int wanted = SignBlock.blocksFor(lists * Centres.MIN_PLANES / planes) * SignBlock.CODES;
  lists = Math.clamp(wanted, 1, lists);
  return IntStream.range(0, points.length).boxed().sorted(Comparator.comparingInt(list -> -counts[list])).limit(lists).map(list -> points[list]).toArray(float[][]::new);
}

/** By medians over the lists, which no outlier moves. */
  private int planesFor(float[][] points, int[] counts) {
    float[] lengths = new float[lists];
    float[] residuals = new float[lists];
    for (int i = 0; i < sample.length; i++) {
      residuals[assigned[i]] += squaredLengths[i] / counts[assigned[i]];
    }
    for (int list = 0; list < lists; list++) {
      lengths[list] = Floats.dot(points[list], points[list]);
      residuals[list] -= lengths[list];
    }
    Arrays.sort(lengths);
    Arrays.sort(residuals);
    return Centres.planesFor(lengths[lists / 2], residuals[lists / 2]);
  }

  /** Moves each starved centre next to that of a large list, towards one of its members. */
  private void splitLargest(float[][] points, int[] counts) {
    LongHeap largest = new LongHeap(lists);
    int[] member = new int[lists];
    for (int i = 0; i < sample.length; i++) {
      member[assigned[i]] = i;
    }
    for (int list = 0; list < lists; list++) {
      largest.push(((long) -counts[list] << 32) | list);
    }
    for (int list = 0; list < lists; list++) {
      int large = (int) largest.top();
      if ((long) counts[list] * STARVED * lists < sample.length && (long) counts[large] * lists > 1.5 * sample.length) {
        largest.pop();
        float[] towards = new float[padded];
        sample[member[large]].addTo(towards);
        for (int dim = 0; dim < padded; dim++) {
          float nudge = (towards[dim] - points[large][dim]) / 2;
          points[list][dim] = points[large][dim] + nudge;
          
        }
      }
    }
  }
}
