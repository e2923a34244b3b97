package org.freshet.tools.table;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;

/** One pass over a table, in memory that does not grow with its length. */
public interface Rows extends Closeable {
  /** The next row, or null after the last. */
  Row next() throws IOException;

  /** The share of the table that has been read, from 0 to 1. */
  double progress() throws IOException;

  /** The columns that are known before any row is read. */
  default List<String> columns() {
    return List.of();
  }

  /** How the format gives its values a type. */
  default Typing typing() {
    return Typing.DECLARED;
  }

  /** Whether the column {@link Table#POSITION} is not the file's own, but counts its rows. */
  default boolean isNumbered() {
    return false;
  }

  /** The similarity that the file names for its vectors, or null. */
  default String similarity() {
    return null;
  }

  /** What was made of the file's layout, where the user should check it. */
  default List<String> notes() {
    return List.of();
  }

  /** Whether a string can stand for a number, and how that is likely to be written. */
  enum Typing {
    /** The format has numbers of its own, so a string is a string. */
    DECLARED,
    /** All values are strings. */
    TEXT,
    /** All are strings, between the semicolons that countries with a decimal comma use. */
    TEXT_WITH_SEMICOLONS
  }
}
