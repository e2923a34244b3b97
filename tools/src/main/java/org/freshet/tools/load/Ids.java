package org.freshet.tools.load;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.freshet.tools.load.BadRowException.quote;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Base64;
import org.apache.lucene.util.StringHelper;

/** Gives each row an id that is the same in every run, so that a second run makes no duplicates. */
final class Ids implements Closeable {
  private static final int MAX_BYTES = 512;

  private final Tally tally = new Tally();

  Ids() throws IOException {}

  /** The user's own id, unless an earlier row has it: which of the two stayed would be chance. */
  String given(Object value) throws BadRowException, IOException {
    String id =
        switch (Cells.decoded(value)) {
          case null -> "";
          case String text -> text;
          case Double number when number == Math.rint(number) && Math.abs(number) < 0x1p53 ->
              Long.toString(number.longValue());
          case Double number when Math.abs(number) >= 0x1p53 ->
              throw new BadRowException(
                  "the id %s has lost digits as a float; save it as a string"
                      .formatted(quote(number)));
          case Double number when number.isNaN() -> "";
          case Number number -> number.toString();
          default -> throw new BadRowException("the id must be a string or a number");
        };
    byte[] bytes = id.getBytes(UTF_8);
    if (id.isBlank() || bytes.length > MAX_BYTES) {
      throw new BadRowException(
          id.isBlank() ? "the row has no id" : "the id is longer than " + MAX_BYTES + " bytes");
    }
    long[] hash = hash(bytes);
    if (tally.add(hash[0], hash[1]) > 1) {
      throw new BadRowException("an earlier row has the same id, " + quote(id));
    }
    return id;
  }

  /**
   * An id from a row's contents, with a number for each further copy of the row. Unlike a line's
   * number, it survives edits to other rows, and no other file's row has it by accident.
   */
  String derived(byte[] contents) throws IOException {
    long[] hash = hash(contents);
    byte[] bytes = ByteBuffer.allocate(2 * Long.BYTES).putLong(hash[0]).putLong(hash[1]).array();
    String id = Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
    long copy = tally.add(hash[0], hash[1]);
    return copy == 1 ? id : id + "." + copy;
  }

  @Override
  public void close() {
    tally.close();
  }

  private static long[] hash(byte[] bytes) {
    return StringHelper.murmurhash3_x64_128(bytes, 0, bytes.length, 0);
  }
}
