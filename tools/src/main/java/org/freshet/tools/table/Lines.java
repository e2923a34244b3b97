package org.freshet.tools.table;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.Closeable;
import java.io.FilterReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CodingErrorAction;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.apache.commons.io.ByteOrderMark;
import org.apache.commons.io.Charsets;
import org.apache.commons.io.input.BOMInputStream;
import org.freshet.tools.io.Input;

/** The numbered lines of a text file, which can be put back and read again. */
final class Lines implements Closeable {
  /** Stands for bytes that do not decode. It is no character, whereas U+FFFD occurs in texts. */
  static final char UNDECODABLE = '\uffff';

  private static final String MARK = "\ufeff";
  private static final int BUFFER_CHARS = 1 << 16;

  /** Far more than any vector or text, so that a file without line ends is not read whole. */
  private static final int MAX_ROW_CHARS = 16_000_000;

  private final Path file;
  private final Charset charset;

  /** Whether a byte-order mark or the user has named it. Otherwise UTF-8 is only assumed. */
  private final boolean named;

  private final Input input;
  private final BufferedReader reader;
  private final Deque<String> putBack = new ArrayDeque<>();
  private long number;
  private long rowChars;

  /**
   * Opens a file in the encoding that it marks, or else in the given one; null stands for UTF-8.
   */
  Lines(Path file, Charset encoding) throws IOException {
    this.file = file;
    input = Input.open(file);
    BOMInputStream bytes =
        BOMInputStream.builder()
            .setInputStream(input)
            .setByteOrderMarks(
                ByteOrderMark.UTF_8,
                ByteOrderMark.UTF_16LE,
                ByteOrderMark.UTF_16BE,
                ByteOrderMark.UTF_32LE,
                ByteOrderMark.UTF_32BE)
            .get();
    charset = Charsets.toCharset(bytes.getBOMCharsetName(), Charsets.toCharset(encoding, UTF_8));
    named = bytes.hasBOM() || encoding != null;
    CharsetDecoder decoder =
        charset
            .newDecoder()
            .onMalformedInput(CodingErrorAction.REPLACE)
            .onUnmappableCharacter(CodingErrorAction.REPLACE)
            .replaceWith(String.valueOf(UNDECODABLE));
    reader =
        new BufferedReader(
            new FilterReader(new InputStreamReader(bytes, decoder)) {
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
    if (number == 1 && line.indexOf(0) >= 0) {
      throw new IOException(
          file
              + " has zero bytes in line 1. If it is UTF-16 without a byte-order mark, give --encoding utf-16le or utf-16be");
    }
    return line.startsWith(MARK) ? line.substring(1) : line;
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

  /**
   * Why some text from a line of the file is not what its author wrote, or null if it is.
   *
   * @throws IOException in place of that if the encoding is not known, as it may be a code page
   */
  String decodingProblem(long line, String text) throws IOException {
    if (text.indexOf(UNDECODABLE) < 0) {
      return null;
    }
    String problem = "has bytes that are not " + charset;
    if (named) {
      return problem;
    }
    throw new IOException(
        ("%s: line %d %s. Name its code page, as in --encoding windows-1252, or give --encoding utf-8"
                + " to reject only such rows")
            .formatted(file, line, problem));
  }

  double progress() throws IOException {
    return input.progress();
  }

  @Override
  public void close() throws IOException {
    reader.close();
  }
}
