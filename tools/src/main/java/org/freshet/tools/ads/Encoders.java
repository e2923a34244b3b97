package org.freshet.tools.ads;

import java.awt.image.BufferedImage;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.lucene.util.IOUtils;
import org.apache.lucene.util.VectorUtil;
import org.freshet.tools.encode.ImageEncoder;
import org.freshet.tools.encode.TextEncoder;

/** The encoders that filled the index, for queries and new ads. */
final class Encoders implements Closeable {
  private static final int WORDS_KEPT = 20_000;

  private final Map<String, Optional<Object>> words = new ConcurrentHashMap<>();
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

  /** How alike two words are; 0 for an encoder that knows only equal ones, or not these. */
  double cosine(String word, String other) {
    return ofWord(word) instanceof float[] one && ofWord(other) instanceof float[] two
        ? VectorUtil.dotProduct(one, two)
        : 0;
  }

  private Object ofWord(String word) {
    if (words.size() > WORDS_KEPT) {
      words.clear();
    }
    return words.computeIfAbsent(word, _ -> Optional.ofNullable(of(word))).orElse(null);
  }

  float[] of(BufferedImage photo) {
    return images.encode(photo);
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(texts, images);
  }
}
