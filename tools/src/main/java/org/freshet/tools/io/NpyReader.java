package org.freshet.tools.io;

import java.io.IOException;
import java.nio.file.Path;

/** Reads a NumPy matrix with one vector a row. */
final class NpyReader implements VectorReader {
  private final NpyArray matrix;
  private long row;

  private NpyReader(NpyArray matrix) {
    this.matrix = matrix;
  }

  static NpyReader open(Path file) throws IOException {
    NpyArray matrix = NpyArray.open(file, file.toString());
    try {
      matrix.requireVectors(file);
      return new NpyReader(matrix);
    } catch (IOException e) {
      matrix.close();
      throw e;
    }
  }

  @Override
  public float[] next() {
    return row == matrix.rows() ? null : matrix.floats(row++);
  }

  @Override
  public void close() {
    matrix.close();
  }
}
