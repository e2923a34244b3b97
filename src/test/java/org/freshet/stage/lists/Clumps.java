package org.freshet.stage.lists;

import static org.freshet.quantize.Generated.gaussians;
import static org.freshet.quantize.Generated.near;

import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** Generated vectors that lie around a few centres. */
record Clumps(List<float[]> centres, float deviation) {
  static Clumps of(Random random, int count, int dims, float deviation) {
    return new Clumps(gaussians(random, count, dims), deviation);
  }

  List<float[]> draw(Random random, int count) {
    return IntStream.range(0, count)
        .mapToObj(_ -> near(random, centres.get(random.nextInt(centres.size())), deviation))
        .toList();
  }
}
