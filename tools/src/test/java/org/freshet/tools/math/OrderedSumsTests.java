package org.freshet.tools.math;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.Test;

/** Sums that repeat. */
public class OrderedSumsTests {
  @Test
  public void termsAreAddedFromFirstToLastEvenOnceCompiled() {
    // Each 1 before the large terms cancel is lost, and each one after that counts.
    float[] terms = new float[64];
    float[] ones = new float[terms.length];
    for (int i = 0; i < terms.length; i++) {
      terms[i] = i == 0 ? 0x1p60f : i == 41 ? -0x1p60f : 1;
      ones[i] = 1;
    }
    int others = 0;
    for (int round = 0; round < 200_000; round++) {
      others += OrderedSums.dot(terms, ones) == 22 ? 0 : 1;
    }
    assertThat(others).isZero();
  }

  @Test
  public void distancesOfHugeVectorsDoNotOverflow() {
    assertThat(OrderedSums.squaredDistance(new float[] {0x3p100f, 0}, new float[] {0, 0x4p100f}))
        .isEqualTo(25 * 0x1p200);
  }

  @Test
  public void normalizingScalesAllButZeroAndUnitVectors() {
    assertThat(OrderedSums.normalize(new float[] {3, -4})).containsExactly(0.6f, -0.8f);
    assertThat(OrderedSums.normalize(new float[] {0x3p-140f, 0x4p-140f}))
        .containsExactly(0.6f, 0.8f);
    assertThat(OrderedSums.normalize(new float[] {0, 0})).containsExactly(0, 0);
    assertThat(OrderedSums.normalize(new float[] {1.00001f, 0})).containsExactly(1.00001f, 0);
  }

  @Test
  public void unequalLengthsAreRefused() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> OrderedSums.dot(new float[2], new float[3]));
  }
}
