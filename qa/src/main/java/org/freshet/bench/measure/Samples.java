package org.freshet.bench.measure;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.lucene.util.IOFunction;

/**
 * Repeated measurements of one thing.
 *
 * @param values one for each round
 */
public record Samples(List<Double> values) {
  /**
   * Measures each subject once a round, so that a slow spell of the machine falls on all alike.
   * Each round starts with another subject.
   */
  public static <T> List<Samples> interleaved(
      List<T> subjects, int rounds, IOFunction<T, Double> measure) throws IOException {
    List<Samples> samples = subjects.stream().map(_ -> new Samples(new ArrayList<>())).toList();
    for (int round = 0; round < rounds; round++) {
      for (int turn = 0; turn < subjects.size(); turn++) {
        int subject = (round + turn) % subjects.size();
        samples.get(subject).values().add(measure.apply(subjects.get(subject)));
      }
    }
    return samples;
  }

  /** The middle value, or the mean of the two middle ones. */
  public double median() {
    List<Double> sorted = values.stream().sorted().toList();
    return (sorted.get((sorted.size() - 1) / 2) + sorted.get(sorted.size() / 2)) / 2;
  }

  /** The median of the ratios within each round, which is steadier than a ratio of medians. */
  public double medianRatioTo(Samples other) {
    if (values.size() != other.values.size()) {
      return median() / other.median();
    }
    return new Samples(
            IntStream.range(0, values.size())
                .mapToObj(round -> values.get(round) / other.values.get(round))
                .toList())
        .median();
  }
}
