package org.freshet.tools.io;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Streams the rows of a file of vectors, which all have the same length. */
public interface VectorReader extends Closeable {
  /** The next vector, in a new array, or null after the last. */
  float[] next() throws IOException;

  /** Opens a {@code .fvecs} or {@code .npy} file. */
  static VectorReader open(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new IOException(file + " is not a file");
    }
    String name = file.toString().toLowerCase(Locale.ROOT);
    if (name.endsWith(".fvecs")) {
      return Vecs.floats(file, Input.open(file));
    }
    if (name.endsWith(".npy")) {
      return NpyReader.open(file);
    }
    throw new IOException(file + " is neither a .fvecs nor a .npy file");
  }

  /** Reads a whole file into the heap. */
  static float[][] readAll(Path file) throws IOException {
    return drain(open(file));
  }

  /** Reads a whole NumPy matrix into the heap, whatever the file's name. */
  static float[][] readNumPy(Path file) throws IOException {
    return drain(NpyReader.open(file));
  }

  private static float[][] drain(VectorReader reader) throws IOException {
    List<float[]> vectors = new ArrayList<>();
    try (reader) {
      for (float[] vector = reader.next(); vector != null; vector = reader.next()) {
        vectors.add(vector);
      }
    }
    return vectors.toArray(float[][]::new);
  }
}
