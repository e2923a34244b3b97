package org.freshet.bench.measure;

import java.time.Duration;

/**
 * How much time goes into a measurement.
 *
 * @param warmUp how long an engine runs before anything counts
 * @param sample the least time that one timing lasts
 * @param rounds how many timings a reported median is taken from
 * @param heats how many timings choose among an engine's own settings, or place a plot's point
 */
public record Pace(Duration warmUp, Duration sample, int rounds, int heats) {
  /** The same with a longer warm-up. */
  public Pace warmingLonger(int times) {
    return new Pace(warmUp.multipliedBy(times), sample, rounds, heats);
  }
}
