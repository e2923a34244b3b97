package org.freshet.tools.table;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_32BE;
import static java.nio.charset.StandardCharsets.UTF_32LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CodingErrorAction;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.freshet.tools.io.Input;

/** Finds the encoding of a text file. Code pages cannot be told apart, so none is guessed. */
final class Encodings {
  /** Stands for bytes that do not decode. It is no character, whereas U+FFFD occurs in texts. */
  static final char UNDECODABLE = '\uffff';

  static final String BYTE_ORDER_MARK = "\ufeff";

  private static final int SAMPLE_BYTES = 1 << 20;

  /** UTF-32's little-endian mark begins with UTF-16's. */
  private static final List<Charset> MARKED =
      List.of(UTF_8, UTF_32LE, UTF_32BE, UTF_16LE, UTF_16BE);

  private Encodings() {}

  /** The encoding that the file marks, or else the given one, or else the one that it shows. */
  static Charset of(Path file, Charset given) throws IOException {
    byte[] start;
    try (InputStream in = Input.open(file)) {
      start = in.readNBytes(SAMPLE_BYTES);
    }
    for (Charset charset : MARKED) {
      byte[] mark = BYTE_ORDER_MARK.getBytes(charset);
      if (Arrays.equals(mark, Arrays.copyOf(start, Math.min(start.length, mark.length)))) {
        return charset;
      }
    }
    if (given != null) {
      return given;
    }
    // Delimiters and digits have a zero for their high byte.
    int[] zeros = new int[2];
    for (int i = 0; i < start.length; i++) {
      zeros[i % 2] += start[i] == 0 ? 1 : 0;
    }
    if (Math.abs(zeros[0] - zeros[1]) > start.length / 10) {
      return zeros[1] > zeros[0] ? UTF_16LE : UTF_16BE;
    }
    requireUtf8(file, start);
    return UTF_8;
  }

  static CharsetDecoder decoder(Charset charset) {
    return charset
        .newDecoder()
        .onMalformedInput(CodingErrorAction.REPLACE)
        .onUnmappableCharacter(CodingErrorAction.REPLACE)
        .replaceWith(String.valueOf(UNDECODABLE));
  }

  static String problem(Charset charset) {
    return "has bytes that are not %s; save the file as UTF-8, or name its code page, as in"
            .formatted(charset)
        + " --encoding windows-1252";
  }

  /** A stray byte among good UTF-8 spoils its own row only. */
  private static void requireUtf8(Path file, byte[] start) throws IOException {
    String text = decoder(UTF_8).decode(ByteBuffer.wrap(start)).toString();
    if (start.length == SAMPLE_BYTES) {
      // The sample may end within a character.
      text = text.substring(0, text.length() - 1);
    }
    long bad = text.chars().filter(c -> c == UNDECODABLE).count();
    if (bad > text.chars().filter(c -> c > 127).count() - bad) {
      long line = text.substring(0, text.indexOf(UNDECODABLE) + 1).lines().count();
      throw new IOException(file + ": line " + line + " " + problem(UTF_8));
    }
  }
}
