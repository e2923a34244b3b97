package org.freshet.tools.io;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads a NumPy matrix with one vector a row. The file is mapped, so that one saved in Fortran
 * order, as a transposed array is, streams like any other.
 */
public final class NpyReader implements VectorReader {
  private static final String MAGIC = "\u0093NUMPY";
  private static final int LONGEST_PREAMBLE = 12;
  private static final int MAX_HEADER = 1 << 16;
  private static final Pattern TYPE = Pattern.compile("'descr':\\s*'([<>|])(f[248]|[iu]1)'");
  private static final Pattern SHAPE =
      Pattern.compile("'shape':\\s*\\((\\d{1,11})L?,\\s*(\\d{1,6})L?,?\\)");
  private static final Pattern FORTRAN = Pattern.compile("'fortran_order':\\s*True");

  private final Arena arena;
  private final Elements elements;
  private final long rows;
  private final int dims;
  private final boolean fortranOrder;
  private long row;

  @FunctionalInterface
  private interface Elements {
    float get(long index);
  }

  /** Maps a file and checks its header. */
  public static NpyReader open(Path file) throws IOException {
    Arena arena = Arena.ofShared();
    try (FileChannel channel = FileChannel.open(file)) {
      MemorySegment bytes = channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size(), arena);
      return new NpyReader(file, bytes, arena);
    } catch (IOException | RuntimeException e) {
      arena.close();
      throw e;
    }
  }

  private NpyReader(Path file, MemorySegment bytes, Arena arena) throws IOException {
    this.arena = arena;
    if (bytes.byteSize() < LONGEST_PREAMBLE || !text(bytes, 0, MAGIC.length()).equals(MAGIC)) {
      throw new IOException(file + " is not a NumPy file");
    }
    // The header's length takes two bytes in version 1 and four after that.
    boolean first = bytes.get(ValueLayout.JAVA_BYTE, 6) == 1;
    int length = bytes.get(ValueLayout.JAVA_INT_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN), 8);
    int headerStart = first ? 10 : 12;
    int headerLength = first ? length & 0xffff : length;
    if (headerLength < 0 || headerLength > Math.min(MAX_HEADER, bytes.byteSize() - headerStart)) {
      throw new IOException(file + " has a damaged header");
    }
    String header = text(bytes, headerStart, headerLength).strip();
    Matcher type = TYPE.matcher(header);
    if (!type.find()) {
      throw new IOException(
          file + " must hold float16, float32, float64, int8 or uint8 but has " + header);
    }
    Matcher shape = SHAPE.matcher(header);
    if (!shape.find() || Integer.parseInt(shape.group(2)) == 0) {
      throw new IOException(file + " must be a matrix with one vector a row but has " + header);
    }
    rows = Long.parseLong(shape.group(1));
    dims = Integer.parseInt(shape.group(2));
    fortranOrder = FORTRAN.matcher(header).find();
    MemorySegment data = bytes.asSlice((long) headerStart + headerLength);
    if (data.byteSize() < rows * dims * Integer.parseInt(type.group(2).substring(1))) {
      throw new IOException(file + " is cut short: it should hold " + rows + " rows");
    }
    ByteOrder order = type.group(1).equals(">") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
    elements = elements(data, type.group(2), order);
  }

  /** How many vectors the file holds. */
  public long rows() {
    return rows;
  }

  @Override
  public float[] next() {
    if (row == rows) {
      return null;
    }
    float[] vector = new float[dims];
    for (int dim = 0; dim < dims; dim++) {
      vector[dim] = elements.get(fortranOrder ? dim * rows + row : row * dims + dim);
    }
    row++;
    return vector;
  }

  @Override
  public void close() {
    arena.close();
  }

  private static Elements elements(MemorySegment data, String type, ByteOrder order) {
    ValueLayout.OfShort halves = ValueLayout.JAVA_SHORT_UNALIGNED.withOrder(order);
    ValueLayout.OfFloat floats = ValueLayout.JAVA_FLOAT_UNALIGNED.withOrder(order);
    ValueLayout.OfDouble doubles = ValueLayout.JAVA_DOUBLE_UNALIGNED.withOrder(order);
    return switch (type) {
      case "f2" -> index -> Float.float16ToFloat(data.getAtIndex(halves, index));
      case "f4" -> index -> data.getAtIndex(floats, index);
      case "f8" -> index -> (float) data.getAtIndex(doubles, index);
      case "i1" -> index -> data.get(ValueLayout.JAVA_BYTE, index);
      case "u1" -> index -> Byte.toUnsignedInt(data.get(ValueLayout.JAVA_BYTE, index));
      default -> throw new AssertionError(type);
    };
  }

  private static String text(MemorySegment bytes, int start, int length) {
    byte[] characters = bytes.asSlice(start, length).toArray(ValueLayout.JAVA_BYTE);
    return new String(characters, StandardCharsets.ISO_8859_1);
  }
}
