package org.freshet.tools.table;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.lucene.util.IOUtils;
import org.freshet.tools.io.Input;
import org.freshet.tools.io.Vecs;
import org.freshet.tools.io.VectorReader;

/** A binary file of vectors, as a table of each vector and its position. */
final class VectorRows implements Rows {
  private final VectorReader reader;
  private final Input input;
  private long count;

  private VectorRows(VectorReader reader, Input input) {
    this.reader = reader;
    this.input = input;
  }

  static Rows floats(Path file) throws IOException {
    Input input = Input.open(file);
    return new VectorRows(Vecs.floats(file, input), input);
  }

  static Rows bytes(Path file) throws IOException {
    Input input = Input.open(file);
    return new VectorRows(Vecs.bytes(file, input), input);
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
    return input.progress();
  }

  @Override
  public List<String> columns() {
    return List.of(Table.POSITION, Table.VECTOR);
  }

  @Override
  public boolean isNumbered() {
    return true;
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(reader, input);
  }
}
