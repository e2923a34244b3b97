package org.freshet.codec;

import java.util.Random;
import org.freshet.graph.Neighborhood;

/** Any valid options, of any index type. */
public final class RandomOptions {
  private RandomOptions() {}

  public static StageOptions next(Random random) {
    return next(random, random.nextInt(3) > 0);
  }

  static StageOptions next(Random random, boolean rawVectors) {
    if (rawVectors && random.nextInt(6) == 0) {
      return new HnswOptions(random.nextInt(2, 33), random.nextInt(8, 100));
    }
    if (rawVectors && random.nextBoolean()) {
      PqOptions pq =
          new PqOptions(random.nextBoolean() ? 0 : random.nextInt(1, 40), random.nextBoolean());
      int lists = random.nextBoolean() ? 0 : random.nextInt(1, 100);
      return switch (random.nextInt(3)) {
        case 0 -> new PqInvertedOptions(pq, lists);
        case 1 -> new IvfAdcOptions(pq, lists);
        default -> new PqTreeOptions(pq);
      };
    }
    int bits = 4 * random.nextInt(1, 3);
    LvqOptions lvq =
        new LvqOptions(
            bits,
            4 * random.nextInt(rawVectors ? 0 : 3 - bits / 4, 3),
            random.nextBoolean() ? 1 : random.nextInt(1, 257),
            rawVectors);
    if (random.nextBoolean()) {
      return random.nextBoolean()
          ? new AutoOptions(lvq)
          : new LvqListsOptions(lvq, random.nextBoolean() ? 0 : random.nextInt(1, 3000));
    }
    return random.nextInt(4) == 0
        ? new LvqFlatOptions(lvq)
        : new LvqGraphOptions(
            lvq,
            random.nextInt(4, 65),
            random.nextInt(8, 100),
            random.nextFloat(1, 2),
            Neighborhood.values()[random.nextInt(Neighborhood.values().length)]);
  }
}
