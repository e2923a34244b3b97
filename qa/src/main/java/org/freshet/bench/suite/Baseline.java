package org.freshet.bench.suite;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.StockContender;
import org.freshet.bench.measure.Samples;

/** The figure that a table's ratios are taken against. */
public record Baseline(String name, Samples samples) {
  /** The order of rates. */
  public static final Comparator<Samples> HIGHER_IS_BETTER =
      Comparator.comparingDouble(Samples::median);

  /** The order of times. */
  public static final Comparator<Samples> LOWER_IS_BETTER = HIGHER_IS_BETTER.reversed();

  /**
   * The best stock type; where none takes part, the first contender.
   *
   * @param figures one for each contender, or null for one that has no figure
   */
  public static Optional<Baseline> of(
      List<? extends Contender> contenders, List<Samples> figures, Comparator<Samples> better) {
    boolean anyStock = contenders.stream().anyMatch(StockContender.class::isInstance);
    return IntStream.range(0, contenders.size())
        .filter(i -> anyStock ? contenders.get(i) instanceof StockContender : i == 0)
        .filter(i -> figures.get(i) != null)
        .mapToObj(i -> new Baseline(contenders.get(i).name(), figures.get(i)))
        .max(Comparator.comparing(Baseline::samples, better));
  }
}
