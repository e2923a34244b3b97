package org.freshet.bench.subset;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Similarity;
import org.junit.Test;

/** Which documents a subset keeps. */
public class CellTests {
  private static final int SIZE = 2000;
  private static final int DIMS = 8;

  private final Random random = new Random(1);
  private final Dataset data =
      Dataset.of("normal", Similarity.L2_NORM, vectors(SIZE), List.of(), vectors(25));

  @Test
  public void aRemoteSubsetKeepsNoNeighbourOfAnyOfItsQueries() {
    List<Cell> cells = Cell.of(data, List.of("remote"), List.of());
    assertThat(cells)
        .extracting(cell -> cell.members().cardinality())
        .containsExactly(20, 200, 1000, 1800);
    for (Cell cell : cells) {
      for (int[] nearest : cell.data().truth()) {
        assertThat(Arrays.stream(nearest).limit(30).filter(cell.members()::get)).isEmpty();
      }
    }
  }

  @Test
  public void chosenSizesReplaceThoseOfEveryKind() {
    assertThat(Cell.of(data, List.of("category", "remote", "time"), List.of(2.5)))
        .extracting(cell -> cell.kind() + " " + cell.size())
        .containsExactly("remote 2.5%", "time 2.5%");
  }

  private float[][] vectors(int count) {
    float[][] vectors = new float[count][DIMS];
    for (float[] vector : vectors) {
      for (int dim = 0; dim < DIMS; dim++) {
        vector[dim] = (float) random.nextGaussian();
      }
    }
    return vectors;
  }
}
