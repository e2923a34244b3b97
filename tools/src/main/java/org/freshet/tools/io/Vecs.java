package org.freshet.tools.io;

import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * The {@code .fvecs}, {@code .ivecs} and {@code .bvecs} formats: each row is its length as a 32-bit
 * integer, then that many 32-bit floats, 32-bit integers or unsigned bytes, all little-endian.
 */
public final class Vecs {
  private static final int BUFFER_BYTES = 1 << 16;
  private static final int MAX_LENGTH = 1 << 20;

  private Vecs() {}

  /** Writes an {@code .fvecs} file. */
  public static void write(Path file, float[][] rows) throws IOException {
    try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file), BUFFER_BYTES)) {
      for (float[] row : rows) {
        byte[] bytes = new byte[(row.length + 1) * Integer.BYTES];
        littleEndian(bytes).putInt(row.length).asFloatBuffer().put(row);
        out.write(bytes);
      }
    }
  }

  /** Writes an {@code .ivecs} file. */
  public static void write(Path file, int[][] rows) throws IOException {
    try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file), BUFFER_BYTES)) {
      for (int[] row : rows) {
        byte[] bytes = new byte[(row.length + 1) * Integer.BYTES];
        littleEndian(bytes).putInt(row.length).asIntBuffer().put(row);
        out.write(bytes);
      }
    }
  }

  /** Reads an {@code .ivecs} file. */
  public static int[][] readInts(Path file) throws IOException {
    List<int[]> result = new ArrayList<>();
    try (Rows rows = new Rows(file, Input.open(file), Integer.BYTES)) {
      for (ByteBuffer bytes = rows.nextRow(); bytes != null; bytes = rows.nextRow()) {
        int[] row = new int[bytes.remaining() / Integer.BYTES];
        bytes.asIntBuffer().get(row);
        result.add(row);
      }
    }
    return result.toArray(int[][]::new);
  }

  /** Reads the contents of an {@code .fvecs} file. */
  public static VectorReader floats(Path file, InputStream contents) {
    return new VectorRows(file, contents, Float.BYTES);
  }

  /** Reads the contents of a {@code .bvecs} file. */
  public static VectorReader bytes(Path file, InputStream contents) {
    return new VectorRows(file, contents, Byte.BYTES);
  }

  private static ByteBuffer littleEndian(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  private static class Rows implements Closeable {
    final int elementBytes;
    private final Path file;
    private final InputStream in;
    private long row;
    private int firstLength;

    Rows(Path file, InputStream in, int elementBytes) {
      this.file = file;
      this.in = in;
      this.elementBytes = elementBytes;
    }

    ByteBuffer nextRow() throws IOException {
      byte[] header = in.readNBytes(Integer.BYTES);
      if (header.length == 0) {
        return null;
      }
      row++;
      int length = whole(header, Integer.BYTES).getInt();
      if (row == 1) {
        firstLength = length;
      }
      if (length < 1 || length > MAX_LENGTH) {
        throw malformed("claims " + length + " dimensions; is the file in another format?");
      }
      if (length != firstLength) {
        throw malformed("has " + length + " dimensions but the first has " + firstLength);
      }
      return whole(in.readNBytes(length * elementBytes), length * elementBytes);
    }

    @Override
    public void close() throws IOException {
      in.close();
    }

    private ByteBuffer whole(byte[] bytes, int expected) throws IOException {
      if (bytes.length < expected) {
        throw malformed("is cut short");
      }
      return littleEndian(bytes);
    }

    private IOException malformed(String problem) {
      return new IOException(file + ": row " + row + " " + problem);
    }
  }

  private static final class VectorRows extends Rows implements VectorReader {
    VectorRows(Path file, InputStream in, int elementBytes) {
      super(file, in, elementBytes);
    }

    @Override
    public float[] next() throws IOException {
      ByteBuffer bytes = nextRow();
      if (bytes == null) {
        return null;
      }
      float[] vector = new float[bytes.remaining() / elementBytes];
      if (elementBytes == Float.BYTES) {
        bytes.asFloatBuffer().get(vector);
      } else {
        for (int dim = 0; dim < vector.length; dim++) {
          vector[dim] = Byte.toUnsignedInt(bytes.get(dim));
        }
      }
      return vector;
    }
  }
}
