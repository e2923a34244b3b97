package org.freshet.tools.encode;

import static org.apache.lucene.util.VectorUtil.dotProduct;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.Test;

/** The bundled model. */
public class SentenceEncoderTests {
  @Test
  public void paraphrasesAreNearAndOtherTopicsFar() throws IOException {
    try (SentenceEncoder encoder = new SentenceEncoder()) {
      float[] brook = encoder.encode("a small stream of water");
      assertThat(dotProduct(brook, brook)).isCloseTo(1, within(1e-5f));
      assertThat(dotProduct(brook, encoder.encode("a little river"))).isGreaterThan(0.5f);
      assertThat(dotProduct(brook, encoder.encode("income tax return"))).isLessThan(0.2f);
    }
  }

  @Test
  public void batchesKeepTheOrderOfTextsOfAnyLength() throws IOException {
    List<String> texts = List.of("red wine", "", "very long ".repeat(500), "fast car", "caf\u00e9");
    AtomicInteger done = new AtomicInteger();
    try (SentenceEncoder encoder = new SentenceEncoder()) {
      float[][] vectors = encoder.encode(texts, done::addAndGet);
      for (int i = 0; i < texts.size(); i++) {
        // Not equal: the model quantizes its activations for each batch.
        assertThat(dotProduct(vectors[i], encoder.encode(texts.get(i)))).isGreaterThan(0.97f);
      }
    }
    assertThat(done).hasValue(texts.size());
  }
}
