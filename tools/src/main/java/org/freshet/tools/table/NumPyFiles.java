package org.freshet.tools.table;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import org.apache.lucene.util.IOUtils;
import org.freshet.tools.io.NpyArray;
import org.freshet.tools.table.ArrayRows.Array;

/** NumPy's files as tables: an array in a {@code .npy} file, or several in a {@code .npz} file. */
final class NumPyFiles {
  private NumPyFiles() {}

  static boolean isMatrix(Path file) throws IOException {
    try (Unzipped unzipped = Unzipped.of(file);
        NpyArray array = NpyArray.open(unzipped.path(), file.toString())) {
      return array.isMatrix();
    }
  }

  /** A matrix is a column of vectors. A list, as of ids, is a column with the file's name. */
  static Rows single(Path file) throws IOException {
    List<Closeable> open = new ArrayList<>();
    try {
      Unzipped unzipped = Unzipped.of(file);
      open.add(unzipped);
      NpyArray array = NpyArray.open(unzipped.path(), file.toString());
      open.addFirst(array);
      String name = array.isMatrix() ? Table.VECTOR : stem(file.getFileName().toString());
      return new ArrayRows(
          file, List.of(named(name, array)), null, null, () -> IOUtils.close(open));
    } catch (IOException | RuntimeException e) {
      IOUtils.closeWhileHandlingException(open);
      throw e;
    }
  }

  static Rows archive(Path file, String wanted) throws IOException {
    List<Closeable> open = new ArrayList<>();
    try (Unzipped unzipped = Unzipped.of(file);
        ZipFile zip = new ZipFile(unzipped.path().toFile())) {
      List<Array> arrays = new ArrayList<>();
      for (ZipEntry entry : Collections.list(zip.entries())) {
        Path copy = unpack(zip, entry, open);
        NpyArray array = NpyArray.open(copy, entry.getName() + " in " + file);
        open.addFirst(array);
        arrays.add(named(stem(entry.getName()), array));
      }
      return new ArrayRows(file, arrays, wanted, null, () -> IOUtils.close(open));
    } catch (ZipException | EOFException e) {
      IOUtils.closeWhileHandlingException(open);
      throw new IOException(file + " cannot be read as .npz: " + e.getMessage(), e);
    } catch (IOException | RuntimeException e) {
      IOUtils.closeWhileHandlingException(open);
      throw e;
    }
  }

  /** A {@link ZipFile} does not check what it reads. */
  private static Path unpack(ZipFile zip, ZipEntry entry, List<Closeable> open) throws IOException {
    CRC32 checksum = new CRC32();
    try (InputStream in = new CheckedInputStream(zip.getInputStream(entry), checksum)) {
      Unzipped copy = Unzipped.copyOf(in, "array.npy");
      open.add(copy);
      if (checksum.getValue() != entry.getCrc()) {
        throw new ZipException(entry.getName() + " is damaged");
      }
      return copy.path();
    }
  }

  private static Array named(String name, NpyArray array) {
    return array.problem() == null
        ? new Array(name, array.rows(), array.isMatrix(), null, array::value)
        : Array.unreadable(name, array.problem());
  }

  private static String stem(String name) {
    return name.replaceFirst("(?i)\\.npy(\\.gz)?$", "");
  }
}
