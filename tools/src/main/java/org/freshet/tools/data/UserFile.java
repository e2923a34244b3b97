package org.freshet.tools.data;

import java.io.IOException;
import java.nio.FloatBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.freshet.tools.io.VectorReader;
import org.freshet.tools.math.OrderedSums;

/** Makes a data set of the user's own vectors, holding out random rows as queries. */
final class UserFile {
  private static final int MIN_ROWS = 100;
  private static final int MAX_DIMS = 4096;

  private UserFile() {}

  static Dataset read(String name, Path file, Similarity similarity) throws IOException {
    float[][] rows = VectorReader.readAll(file);
    if (rows.length < MIN_ROWS) {
      throw new IOException(
          file + " must hold at least " + MIN_ROWS + " vectors but holds " + rows.length);
    }
    if (rows[0].length > MAX_DIMS) {
      throw new IOException(
          file + " must have at most " + MAX_DIMS + " dimensions but has " + rows[0].length);
    }
    for (int row = 0; row < rows.length; row++) {
      prepare(rows[row], similarity, file + ": row " + (row + 1));
    }
    int count = Math.min(Datasets.QUERIES, rows.length / 10);
    float[][] queries =
        new Random(1)
            .ints(0, rows.length)
            .distinct()
            .limit(count)
            .mapToObj(row -> rows[row])
            .toArray(float[][]::new);
    // Copies of a query are left out with it, or it would be in the index after all.
    Set<FloatBuffer> heldOut = new HashSet<>();
    Arrays.stream(queries).map(FloatBuffer::wrap).forEach(heldOut::add);
    List<float[]> base = new ArrayList<>(Arrays.asList(rows));
    base.removeIf(row -> heldOut.contains(FloatBuffer.wrap(row)));
    if (base.isEmpty()) {
      throw new IOException(file + " has too few distinct vectors to hold any out as queries");
    }
    return Dataset.of(name, similarity, base.toArray(float[][]::new), List.of(), queries);
  }

  private static void prepare(float[] vector, Similarity similarity, String where)
      throws IOException {
    double squaredNorm = OrderedSums.dot(vector, vector);
    if (!Float.isFinite((float) squaredNorm)) {
      throw new IOException(where + " has a value that is not finite, or its norm overflows");
    }
    if (similarity == Similarity.COSINE) {
      if ((float) squaredNorm == 0) {
        throw new IOException(where + " is a zero vector, which has no cosine");
      }
      OrderedSums.normalize(vector);
    }
  }
}
