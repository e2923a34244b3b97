package org.freshet.tools.ads;

import java.awt.image.BufferedImage;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import org.apache.lucene.util.IOUtils;
import org.freshet.tools.encode.ImageEncoder;
import org.freshet.tools.encode.TextEncoder;

/** The encoders that filled the index, for queries and new ads. */
final class Encoders implements Closeable {
  private final TextEncoder texts;
  private final ImageEncoder images;

  Encoders(AdIndex ads) throws IOException {
    texts = ads.recipe(AdIndex.TEXT_VECTOR).openText();
    try {
      images = ads.recipe(AdIndex.PHOTO_VECTOR).openImage();
    } catch (IOException | RuntimeException e) {
      IOUtils.closeWhileHandlingException(texts);
      throw e;
    }
  }

  /** The vector of a text, or null if the encoder knows none of its words. */
  Object of(String text) {
    return texts.encodeAll(List.of(text)).getFirst();
  }

  float[] of(BufferedImage photo) {
    return images.encode(photo);
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(texts, images);
  }
}
