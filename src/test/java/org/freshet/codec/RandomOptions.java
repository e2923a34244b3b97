package org.freshet.codec;

import java.util.Random;

/** Any valid options, of any index type. */
final class RandomOptions {
  private RandomOptions() {}

  static StageOptions next(Random random) {
    return next(random, random.nextInt(3) > 0);
  }

  static StageOptions next(Random random, boolean rawVectors) {
    int bits = 4 * random.nextInt(1, 3);
    LvqOptions lvq =
        new LvqOptions(
            bits,
            4 * random.nextInt(rawVectors ? 0 : 3 - bits / 4, 3),
            random.nextBoolean() ? 1 : random.nextInt(1, 257),
            rawVectors);
    return random.nextInt(4) == 0
        ? new LvqFlatOptions(lvq)
        : new LvqGraphOptions(
            lvq, random.nextInt(4, 65), random.nextInt(8, 100), random.nextFloat(1, 2));
  }
}
