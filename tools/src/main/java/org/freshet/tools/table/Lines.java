package org.freshet.tools.table;

import java.io.BufferedReader;
import java.io.Closeable;
import java.io.FilterReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.freshet.tools.io.Input;

/** The numbered lines of a text file, which can be put back and read again. */
final class Lines implements Closeable {
  private static final int BUFFER_CHARS = 1 << 16;

  /** Far more than any vector or text, so that a file without line ends is not read whole. */
  private static final int MAX_ROW_CHARS = 16_000_000;

  private final Charset charset;
  private final Input input;
  private final BufferedReader reader;
  private final Deque<String> putBack = new ArrayDeque<>();
  private long number;
  private long rowChars;

  /** Opens a file in the given encoding, or in a detected one if that is null. */
  Lines(Path file, Charset encoding) throws IOException {
    charset = Encodings.of(file, encoding);
    input = Input.open(file);
    reader =
        new BufferedReader(
            new FilterReader(new InputStreamReader(input, Encodings.decoder(charset))) {
              @Override
              public int read(char[] buffer, int offset, int length) throws IOException {
                if (rowChars > MAX_ROW_CHARS) {
                  throw new IOException(
                      "%s has a row of over %d million characters; it must hold one record a row, as pandas' to_json writes with orient=\"records\""
                          .formatted(file, MAX_ROW_CHARS / 1_000_000));
                }
                int read = in.read(buffer, offset, length);
                rowChars += read;
                return read;
              }
            },
            BUFFER_CHARS);
  }

  /** The next line, or null. Files that were joined have a byte-order mark at each seam. */
  String next() throws IOException {
    startRow();
    String line = putBack.isEmpty() ? reader.readLine() : putBack.pop();
    if (line == null) {
      return null;
    }
    number++;
    return line.startsWith(Encodings.BYTE_ORDER_MARK) ? line.substring(1) : line;
  }

  /** The number of the line that was read last. */
  long number() {
    return number;
  }

  /** Undoes the reading of the last lines. */
  void putBack(List<String> lines) {
    lines.reversed().forEach(putBack::push);
    number -= lines.size();
  }

  /** The first characters of a file that has not been read, however long its lines are. */
  String peek(int length) throws IOException {
    reader.mark(1);
    if (reader.read() != Encodings.BYTE_ORDER_MARK.charAt(0)) {
      reader.reset();
    }
    reader.mark(length);
    char[] start = new char[length];
    int read = reader.read(start);
    reader.reset();
    return new String(start, 0, Math.max(0, read));
  }

  /** The text of a file that has not been read by lines. */
  Reader text() {
    return reader;
  }

  /** Says that a row of {@link #text} begins, whose length is limited as a line's is. */
  void startRow() {
    rowChars = 0;
  }

  /** Why this text from the file is not what its author wrote, or null if it is. */
  String decodingProblem(String text) {
    return text.indexOf(Encodings.UNDECODABLE) < 0 ? null : Encodings.problem(charset);
  }

  double progress() throws IOException {
    return input.progress();
  }

  @Override
  public void close() throws IOException {
    reader.close();
  }
}
