package org.freshet.tools.encode;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;

/** Turns texts into the values of a vector field. Safe for use by several threads. */
public interface TextEncoder extends Closeable {
  /** The {@link #dims} of an encoder whose vectors are sparse. */
  int SPARSE = 0;

  /** The length of every vector, or {@link #SPARSE}. */
  int dims();

  /**
   * A value for each text: a float[], or weights by term if sparse, or null if the encoder can make
   * nothing of the text. It depends on that text alone, to the last bit.
   */
  List<Object> encodeAll(List<String> texts);

  @Override
  default void close() throws IOException {}
}
