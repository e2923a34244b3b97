package org.freshet.tools.table;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.lucene.util.IOFunction;
import org.apache.lucene.util.IOUtils;
import org.freshet.tools.io.Input;
import org.freshet.tools.io.NpyReader;
import org.freshet.tools.io.Vecs;
import org.freshet.tools.io.VectorReader;

/** A binary file of vectors, as a table of each vector and its position. */
final class VectorRows implements Rows {
  private final VectorReader reader;
  private final Closeable source;
  private final IOFunction<Long, Double> progressAfter;
  private long count;

  private VectorRows(VectorReader reader, Closeable source, IOFunction<Long, Double> progress) {
    this.reader = reader;
    this.source = source;
    progressAfter = progress;
  }

  static Rows floats(Path file) throws IOException {
    Input input = Input.open(file);
    return new VectorRows(Vecs.floats(file, input), input, _ -> input.progress());
  }

  static Rows bytes(Path file) throws IOException {
    Input input = Input.open(file);
    return new VectorRows(Vecs.bytes(file, input), input, _ -> input.progress());
  }

  static Rows numPy(Path file) throws IOException {
    Unzipped unzipped = Unzipped.of(file);
    try {
      NpyReader reader = NpyReader.open(unzipped.path());
      return new VectorRows(reader, unzipped, read -> (double) read / Math.max(1, reader.rows()));
    } catch (IOException e) {
      unzipped.close();
      throw e;
    }
  }

  @Override
  public Row next() throws IOException {
    float[] vector = reader.next();
    if (vector == null) {
      return null;
    }
    count++;
    return new Row(count, Map.of(Table.POSITION, count - 1, Table.VECTOR, vector));
  }

  @Override
  public double progress() throws IOException {
    return progressAfter.apply(count);
  }

  @Override
  public List<String> columns() {
    return List.of(Table.POSITION, Table.VECTOR);
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(reader, source);
  }
}
