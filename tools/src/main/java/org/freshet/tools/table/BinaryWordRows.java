package org.freshet.tools.table;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import org.apache.commons.lang3.StringUtils;
import org.freshet.tools.io.Input;

/**
 * Word vectors in word2vec's binary form: a line of counts, then each word, a space and its floats.
 */
final class BinaryWordRows implements Rows {
  private static final int MAX_WORD_BYTES = 4096;

  private final Path file;
  private final Input input;
  private final int words;
  private final int dims;
  private int count;

  private BinaryWordRows(Path file, Input input) throws IOException {
    this.file = file;
    this.input = input;
    Matcher counts = WordRows.COUNTS.matcher(readUntil('\n'));
    if (!counts.matches()) {
      throw new IOException(
          file + " is not in word2vec's binary format; of a fastText model, take the .vec file");
    }
    words = Integer.parseInt(counts.group(1));
    dims = Integer.parseInt(counts.group(2));
  }

  static Rows open(Path file) throws IOException {
    Input input = Input.open(file);
    try {
      return new BinaryWordRows(file, input);
    } catch (IOException e) {
      input.close();
      throw e;
    }
  }

  @Override
  public Row next() throws IOException {
    if (count == words) {
      return null;
    }
    String word = readUntil(' ');
    byte[] bytes = input.readNBytes(dims * Float.BYTES);
    if (bytes.length < dims * Float.BYTES) {
      throw new IOException(file + " is cut short: it should hold " + words + " words");
    }
    float[] vector = new float[dims];
    ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).asFloatBuffer().get(vector);
    count++;
    return new Row(count, Map.of(Table.WORD, word, Table.VECTOR, vector));
  }

  private String readUntil(char end) throws IOException {
    ByteArrayOutputStream word = new ByteArrayOutputStream();
    for (int b = input.read();
        b != end && b != -1 && word.size() < MAX_WORD_BYTES;
        b = input.read()) {
      word.write(b);
    }
    return StringUtils.strip(word.toString(StandardCharsets.UTF_8), "\r\n");
  }

  @Override
  public double progress() throws IOException {
    return input.progress();
  }

  @Override
  public List<String> columns() {
    return WordRows.COLUMNS;
  }

  @Override
  public List<String> notes() {
    return List.of(WordRows.NOTE);
  }

  @Override
  public void close() throws IOException {
    input.close();
  }
}
