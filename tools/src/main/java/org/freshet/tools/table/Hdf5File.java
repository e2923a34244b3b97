package org.freshet.tools.table;

import io.jhdf.HdfFile;
import io.jhdf.api.Attribute;
import io.jhdf.api.Dataset;
import io.jhdf.api.Group;
import io.jhdf.api.Node;
import io.jhdf.api.dataset.ChunkedDataset;
import io.jhdf.dataset.DatasetBase;
import io.jhdf.object.datatype.EnumDataType;
import io.jhdf.object.datatype.StringData;
import io.jhdf.object.datatype.VariableLength;
import io.jhdf.object.message.DataLayout;
import java.io.Closeable;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.lucene.util.IOUtils;
import org.freshet.tools.table.ArrayRows.Array;

/** The data sets of an HDF5 file, each read by jHDF a block of rows at a time. */
final class Hdf5File implements Closeable {
  private static final long BLOCK_BYTES = 1 << 20;
  private static final long LARGEST_BLOCK_BYTES = Runtime.getRuntime().maxMemory() / 16;

  /** By the attribute "distance" of ann-benchmarks. */
  private static final Map<String, String> SIMILARITIES =
      Map.of(
          "euclidean", "l2_norm",
          "hamming", "l2_norm",
          "angular", "cosine",
          "cosine", "cosine",
          "dot", "max_inner_product",
          "ip", "max_inner_product");

  private final Path file;
  private final Unzipped unzipped;
  private final List<Array> arrays = new ArrayList<>();
  private final Set<Long> entered = new HashSet<>();
  private HdfFile hdf;

  private Hdf5File(Path file) throws IOException {
    this.file = file;
    unzipped = Unzipped.of(file);
  }

  static Rows open(Path file, String wanted) throws IOException {
    Hdf5File source = new Hdf5File(file);
    try {
      String similarity = source.list();
      return new ArrayRows(file, source.arrays, wanted, similarity, source);
    } catch (IOException | RuntimeException e) {
      IOUtils.closeWhileHandlingException(source);
      throw e;
    }
  }

  @Override
  public void close() throws IOException {
    try (unzipped) {
      if (hdf != null) {
        hdf.close();
      }
    }
  }

  /** Finds the arrays, and returns the similarity that the file names, or null. */
  private String list() throws IOException {
    try {
      hdf = new HdfFile(unzipped.path());
      // jHDF would read zeros where a download broke off.
      long length = hdf.getHdfBackingStorage().getSuperblock().getEndOfFileAddress();
      if (Files.size(unzipped.path()) < length) {
        throw new IOException(
            "%s cannot be read as HDF5: it is cut short, and should have %d bytes"
                .formatted(file, length));
      }
      enter(hdf, "");
      Attribute distance = hdf.getAttribute("distance");
      return distance == null ? null : SIMILARITIES.get(String.valueOf(distance.getData()));
    } catch (RuntimeException e) {
      throw unreadable(e);
    } catch (OutOfMemoryError e) {
      // jHDF makes room for a header before it checks the length that the file gives.
      throw new IOException(file + " cannot be read as HDF5: a header is damaged", e);
    }
  }

  private void enter(Group group, String prefix) {
    for (Node node : group) {
      String name = prefix + node.getName();
      if (node.isLink()) {
        arrays.add(Array.unreadable(name, "is a link"));
      } else if (node instanceof Dataset dataset) {
        arrays.add(array(name, dataset));
      } else if (node instanceof Group inner && entered.add(inner.getAddress())) {
        enter(inner, name + "_");
      }
    }
  }

  private Array array(String name, Dataset dataset) {
    int[] shape = dataset.getDimensions();
    if (shape.length < 1 || shape.length > 2 || dataset.isCompound()) {
      return Array.unreadable(name, "is neither a list of plain values nor a matrix");
    }
    if (dataset.isEmpty()) {
      return Array.unreadable(name, "is empty");
    }
    boolean matrix = shape.length == 2 && shape[1] > 1;
    return new Array(name, shape[0], matrix, null, new Blocks(dataset)::value);
  }

  /** jHDF meets damaged files with exceptions of every kind. */
  private IOException unreadable(RuntimeException cause) {
    return new IOException(file + " cannot be read as HDF5: " + cause.getMessage(), cause);
  }

  private static Object plain(Object value) {
    return switch (value) {
      case null -> null;
      case String _, Boolean _, Double _ -> value;
      case float[] floats when floats.length > 1 -> floats;
      case double[] doubles when doubles.length > 1 -> doubles;
      case Float number -> Double.valueOf(number.toString());
      case BigInteger number when number.bitLength() >= Long.SIZE -> number.toString();
      case Number number -> number.longValue();
      case Object array when array.getClass().isArray() -> {
        List<Object> items =
            IntStream.range(0, java.lang.reflect.Array.getLength(array))
                .mapToObj(i -> plain(java.lang.reflect.Array.get(array, i)))
                .toList();
        yield items.size() == 1 ? items.getFirst() : items;
      }
      default -> value.toString();
    };
  }

  /** The block of one data set that holds the current row. */
  private final class Blocks {
    private final Dataset dataset;
    private Object block;
    private long start;
    private long end;

    Blocks(Dataset dataset) {
      this.dataset = dataset;
    }

    Object value(long row) throws IOException {
      try {
        if (row >= end) {
          read(row);
        }
        if (block instanceof byte[][] strings && dataset.getDataType() instanceof StringData) {
          return strings[(int) (row - start)];
        }
        Object value = plain(java.lang.reflect.Array.get(block, (int) (row - start)));
        return value instanceof String text ? text(text) : value;
      } catch (RuntimeException e) {
        throw unreadable(e);
      }
    }

    /** h5py writes a boolean as one of two names, and any bytes as if they were ASCII. */
    private Object text(String text) throws IOException {
      if (dataset.getDataType() instanceof EnumDataType && text.matches("TRUE|FALSE")) {
        return Boolean.valueOf(text);
      }
      if (dataset.getDataType() instanceof VariableLength type
          && type.getEncoding().equals(StandardCharsets.US_ASCII)
          && text.indexOf('\ufffd') >= 0) {
        throw new IOException(
            "%s: [%s] is marked as ASCII but has other bytes; save it with h5py.string_dtype()"
                .formatted(file, dataset.getName()));
      }
      return text;
    }

    /** As bytes, because jHDF would spoil the UTF-8 that NumPy's arrays of bytes often hold. */
    private byte[][] strings(ByteBuffer buffer, int count) {
      byte[][] strings = new byte[count][];
      byte[] padded = new byte[dataset.getDataType().getSize()];
      for (int i = 0; i < count; i++) {
        buffer.get(padded);
        int length = 0;
        while (length < padded.length && padded[length] != 0) {
          length++;
        }
        strings[i] = Arrays.copyOf(padded, length);
      }
      return strings;
    }

    private void read(long row) throws IOException {
      int[] shape = dataset.getDimensions().clone();
      long rowBytes = Math.max(1, dataset.getSizeInBytes() / shape[0]);
      if (rowBytes > LARGEST_BLOCK_BYTES) {
        throw new IOException(file + ": the rows of [" + dataset.getName() + "] are too long");
      }
      long rows = Math.ceilDiv(BLOCK_BYTES, rowBytes);
      if (dataset instanceof ChunkedDataset chunked) {
        // A chunk is unpacked for each block that reaches into it.
        int height = chunked.getChunkDimensions()[0];
        rows = Math.min(Math.ceilDiv(rows, height) * height, LARGEST_BLOCK_BYTES / rowBytes);
      }
      boolean compact = dataset.getDataLayout() == DataLayout.COMPACT;
      shape[0] = compact ? shape[0] : (int) Math.min(rows, shape[0] - row);
      long[] offset = new long[shape.length];
      offset[0] = row;
      if (shape.length == 1
          && dataset.getDataType() instanceof StringData
          && dataset instanceof DatasetBase raw) {
        block =
            strings(
                compact ? raw.getDataBuffer() : raw.getSliceDataBuffer(offset, shape), shape[0]);
      } else {
        block = compact ? dataset.getData() : dataset.getData(offset, shape);
      }
      start = row;
      end = row + shape[0];
    }
  }
}
