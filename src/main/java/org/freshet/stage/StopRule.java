package org.freshet.stage;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.freshet.Internal;

/**
 * The rule by which every search of an index stops. It scores a {@link Trace} by how much it leaves
 * to be found, and the search may stop once that score is below the level for its goal.
 *
 * <p>The score is a weighted sum of logarithms. Results are likelier to be left the more of the
 * nearest codes arrived late, the more of the index is left, the less the results stand out from
 * what is being examined now, and the more the index missed for its own vectors. No weight is set
 * by hand. {@code ./freshet bench fit} chooses them for the least work on recorded searches, sets
 * the levels so that every recorded set of queries meets its target, and writes both to {@value
 * #FILE}.
 *
 * @param weights one for each of the {@link #features}
 * @param level the level for a goal that allows half of the results to be missed
 * @param slope by how much the level changes with the log-odds of a miss
 */
@Internal
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record StopRule(double[] weights, double level, double slope) {
  /** The resource with a rule for each family of indexes. */
  public static final String FILE = "stop-rules.properties";

  /** A family that is not written any more. Its rule cannot be fitted again, and is handed on. */
  public static final String LISTS_OF_VERSION_1 = "lists_version_1";

  /** The policy of all searches. */
  public static final StopPolicy POLICY =
      (family, trace, goal) -> of(family).excess(trace, goal.misses());

  /** Keeps the logarithms of shares finite. */
  private static final double FLOOR = 0.01;

  private static final Map<String, StopRule> FITTED = load();

  /** The fitted rule of a family. */
  public static StopRule of(String family) {
    return Objects.requireNonNull(FITTED.get(family), family);
  }

  /** What is weighed. The first has the weight 1, which sets the scale. */
  public static double[] features(Trace trace) {
    // As many late as early ones means that they are not getting fewer at all. With more than
    // chance explains, the search has only just come to the results, as behind a filter.
    int early = trace.watched() - trace.late();
    boolean rising = trace.late() - early > Confidence.PRECISE * Math.sqrt(trace.watched());
    double late = (trace.late() + 0.5) / (Math.max(early - trace.late(), 0) + 1);
    return new double[] {
      rising ? Double.POSITIVE_INFINITY : Math.log(late),
      Math.log((double) Math.max(trace.examined(), 1)),
      Math.log(trace.share()),
      Math.log(Math.max(1 - trace.share(), FLOOR)),
      Math.log(Math.max(trace.contrast(), FLOOR)),
      Math.log(Math.max(1 - trace.contrast(), 0) + FLOOR),
      Math.log(Math.max(trace.ownMisses(), FLOOR * FLOOR))
    };
  }

  /** The score of some features under some weights. */
  public static double score(double[] weights, double[] features) {
    double score = 0;
    for (int i = 0; i < features.length; i++) {
      score += weights[i] * features[i];
    }
    return score;
  }

  /** The log-odds of a miss, in which the level is linear. */
  public static double logOdds(double misses) {
    return Math.log(misses / (1 - misses));
  }

  /** As {@link StopPolicy#excess}. */
  public double excess(Trace trace, double misses) {
    return Math.exp((score(weights, features(trace)) - level) / slope - logOdds(misses));
  }

  /** Its line in the file: the level, the slope and the weights. */
  public String format() {
    return DoubleStream.concat(DoubleStream.of(level, slope), DoubleStream.of(weights))
        .mapToObj(value -> String.format(Locale.ROOT, "%.3f", value))
        .collect(Collectors.joining(" "));
  }

  private static StopRule parse(String line) {
    double[] values = Stream.of(line.split(" ", -1)).mapToDouble(Double::parseDouble).toArray();
    return new StopRule(Arrays.copyOfRange(values, 2, values.length), values[0], values[1]);
  }

  private static Map<String, StopRule> load() {
    Properties file = new Properties();
    try (InputStream in = StopRule.class.getResourceAsStream(FILE)) {
      file.load(in);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return file.stringPropertyNames().stream()
        .collect(Collectors.toUnmodifiableMap(name -> name, name -> parse(file.getProperty(name))));
  }
}
