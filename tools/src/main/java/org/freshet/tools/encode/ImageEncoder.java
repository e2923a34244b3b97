package org.freshet.tools.encode;

import java.awt.image.BufferedImage;
import java.io.Closeable;
import java.io.IOException;

/** Turns images into vectors that are compared by cosine. Safe for use by several threads. */
public interface ImageEncoder extends Closeable {
  /** The length of every vector. */
  int dims();

  /** The vector of an RGB image. */
  float[] encode(BufferedImage image);

  @Override
  default void close() throws IOException {}
}
