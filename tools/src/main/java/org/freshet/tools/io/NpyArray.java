package org.freshet.tools.io;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_32BE;
import static java.nio.charset.StandardCharsets.UTF_32LE;

import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * A list or a matrix in a NumPy file. The file is mapped, so that one saved in Fortran order, as a
 * transposed array is, streams like any other.
 */
public final class NpyArray implements Closeable {
  private static final String MAGIC = "\u0093NUMPY";
  private static final int LONGEST_PREAMBLE = 12;
  private static final int MAX_HEADER = 1 << 16;
  private static final Pattern TYPE =
      Pattern.compile(
          "'descr':\\s*'([<>|])(f[248]|[iu][1248]|b1|[US][1-9]\\d{0,5}|M8(?=\\[(D|[mun]?s)]))[\\[']");

  private static final Pattern SHAPE =
      Pattern.compile("'shape':\\s*\\((\\d{1,11})L?,(?:\\s*([1-9]\\d{0,5})L?,?)?\\)");

  private static final Pattern FORTRAN = Pattern.compile("'fortran_order':\\s*True");
  private static final Map<String, ChronoUnit> UNITS =
      Map.of(
          "D", ChronoUnit.DAYS,
          "s", ChronoUnit.SECONDS,
          "ms", ChronoUnit.MILLIS,
          "us", ChronoUnit.MICROS,
          "ns", ChronoUnit.NANOS);

  private final Arena arena;
  private final String header;
  private final MemorySegment data;
  private String problem;
  private long rows;
  private int dims;
  private boolean listed;
  private boolean fortranOrder;
  private boolean swapped;
  private char kind;
  private int size;
  private ChronoUnit unit;

  /**
   * Maps a file and checks its header.
   *
   * @param name what messages call it
   */
  public static NpyArray open(Path file, String name) throws IOException {
    Arena arena = Arena.ofShared();
    try (FileChannel channel = FileChannel.open(file)) {
      MemorySegment bytes = channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size(), arena);
      return new NpyArray(name, bytes, arena);
    } catch (IOException | RuntimeException e) {
      arena.close();
      throw e;
    }
  }

  private NpyArray(String name, MemorySegment bytes, Arena arena) throws IOException {
    this.arena = arena;
    if (bytes.byteSize() < LONGEST_PREAMBLE || !text(bytes, 0, MAGIC.length()).equals(MAGIC)) {
      throw new IOException(name + " is not a NumPy file");
    }
    // The header's length takes two bytes in version 1 and four after that.
    boolean first = bytes.get(ValueLayout.JAVA_BYTE, 6) == 1;
    int length = bytes.get(ValueLayout.JAVA_INT_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN), 8);
    int headerStart = first ? 10 : 12;
    int headerLength = first ? length & 0xffff : length;
    if (headerLength < 0 || headerLength > Math.min(MAX_HEADER, bytes.byteSize() - headerStart)) {
      throw new IOException(name + " has a damaged header");
    }
    header = text(bytes, headerStart, headerLength).strip();
    data = bytes.asSlice((long) headerStart + headerLength);
    readHeader();
    if (problem == null && data.byteSize() / size / dims < rows) {
      throw new IOException(name + " is cut short: it should hold " + rows + " rows");
    }
  }

  /** Why its values cannot be read, as the rest of a sentence; or null. */
  public String problem() {
    return problem;
  }

  /** The length of its first axis. */
  public long rows() {
    return rows;
  }

  /** Whether each row has several numbers. */
  public boolean isMatrix() {
    return problem == null && dims > 1 && "fiu".indexOf(kind) >= 0;
  }

  /**
   * A row: a Double, Long, Boolean, Instant, String or byte[], or null for no time; or, of a
   * matrix, a float[], a double[] or a List.
   */
  public Object value(long row) throws IOException {
    try {
      if (dims == 1) {
        return element(row);
      }
      if (kind == 'f' && size == Double.BYTES) {
        return IntStream.range(0, dims).mapToDouble(dim -> real(index(row, dim))).toArray();
      }
      return holdsFloats()
          ? floats(row)
          : IntStream.range(0, dims).mapToObj(dim -> element(index(row, dim))).toList();
    } catch (DateTimeException | ArithmeticException e) {
      throw new IOException("row " + (row + 1) + " of a NumPy array has an impossible time", e);
    }
  }

  @Override
  public void close() {
    arena.close();
  }

  /** Throws unless it is a matrix whose rows {@link #floats} can give. */
  void requireVectors(Path file) throws IOException {
    if (size == 0 || !holdsFloats()) {
      throw new IOException(
          file + " must hold float16, float32, float64, int8 or uint8 but has " + header);
    }
    if (problem != null || listed) {
      throw new IOException(file + " must be a matrix with one vector a row but has " + header);
    }
  }

  float[] floats(long row) {
    float[] vector = new float[dims];
    for (int dim = 0; dim < dims; dim++) {
      vector[dim] = kind == 'f' ? (float) real(index(row, dim)) : (float) whole(index(row, dim));
    }
    return vector;
  }

  private boolean holdsFloats() {
    return kind == 'f' || (size == 1 && (kind == 'i' || kind == 'u'));
  }

  private void readHeader() {
    Matcher type = TYPE.matcher(header);
    if (!type.find()) {
      problem =
          header.contains("'|O'")
              ? "holds pickled objects; save it with astype(str), or with np.stack if they are vectors"
              : "must hold numbers, strings or times but has " + header;
      return;
    }
    swapped = type.group(1).equals(">") != (ByteOrder.nativeOrder() == ByteOrder.BIG_ENDIAN);
    kind = type.group(2).charAt(0);
    size = Integer.parseInt(type.group(2).substring(1)) * (kind == 'U' ? Integer.BYTES : 1);
    unit = type.group(3) == null ? null : UNITS.get(type.group(3));
    Matcher shape = SHAPE.matcher(header);
    if (!shape.find()) {
      problem = "must be a list, or a matrix with one vector a row, but has " + header;
      return;
    }
    rows = Long.parseLong(shape.group(1));
    listed = shape.group(2) == null;
    dims = listed ? 1 : Integer.parseInt(shape.group(2));
    fortranOrder = FORTRAN.matcher(header).find();
  }

  private long index(long row, int dim) {
    return fortranOrder ? dim * rows + row : row * dims + dim;
  }

  private Object element(long index) {
    return switch (kind) {
      // By its digits, or 0.1 would become 0.10000000149.
      case 'f' ->
          size == Double.BYTES
              ? real(index)
              : Double.parseDouble(Float.toString((float) real(index)));
      case 'b' -> whole(index) != 0;
      case 'M' -> whole(index) == Long.MIN_VALUE ? null : Instant.EPOCH.plus(whole(index), unit);
      case 'S' -> padded(index);
      case 'U' -> {
        boolean big = swapped != (ByteOrder.nativeOrder() == ByteOrder.BIG_ENDIAN);
        byte[] bytes = padded(index);
        int length = Math.ceilDiv(bytes.length, Integer.BYTES) * Integer.BYTES;
        yield new String(Arrays.copyOf(bytes, length), big ? UTF_32BE : UTF_32LE);
      }
      default ->
          kind == 'u' && whole(index) < 0
              ? Long.toUnsignedString(whole(index))
              : (Object) whole(index);
    };
  }

  /** The bytes of an element without the zeros that fill it up. */
  private byte[] padded(long index) {
    int length = size;
    while (length > 0 && data.get(ValueLayout.JAVA_BYTE, index * size + length - 1) == 0) {
      length--;
    }
    return data.asSlice(index * size, length).toArray(ValueLayout.JAVA_BYTE);
  }

  private double real(long index) {
    return switch (size) {
      case Short.BYTES -> Float.float16ToFloat((short) whole(index));
      case Float.BYTES -> Float.intBitsToFloat((int) whole(index));
      default -> Double.longBitsToDouble(whole(index));
    };
  }

  private long whole(long index) {
    long bits =
        switch (size) {
          case Byte.BYTES -> data.get(ValueLayout.JAVA_BYTE, index);
          case Short.BYTES -> data.getAtIndex(ValueLayout.JAVA_SHORT_UNALIGNED, index);
          case Integer.BYTES -> data.getAtIndex(ValueLayout.JAVA_INT_UNALIGNED, index);
          default -> data.getAtIndex(ValueLayout.JAVA_LONG_UNALIGNED, index);
        };
    int spare = Long.SIZE - size * Byte.SIZE;
    long high = swapped ? Long.reverseBytes(bits) : bits << spare;
    return kind == 'u' ? high >>> spare : high >> spare;
  }

  private static String text(MemorySegment bytes, int start, int length) {
    return new String(bytes.asSlice(start, length).toArray(ValueLayout.JAVA_BYTE), ISO_8859_1);
  }
}
