package org.freshet.tools.encode;

import static org.apache.lucene.util.VectorUtil.dotProduct;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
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
        assertThat(vectors[i]).isEqualTo(encoder.encode(texts.get(i)));
      }
    }
    assertThat(done).hasValue(texts.size());
  }

  @Test
  public void oneTextGetsOneVectorWhateverIsEncodedBesideIt() throws IOException {
    Random random = new Random(1);
    List<String> words = List.of("red", "sofa", "income", "river", "zebra", "of", "9", "!");
    try (SentenceEncoder encoder = new SentenceEncoder()) {
      for (int round = 0; round < 5; round++) {
        // Texts of one length, some of them equal.
        List<String> texts =
            Stream.generate(() -> words.get(random.nextInt(8)) + " " + words.get(random.nextInt(8)))
                .limit(2 + random.nextInt(30))
                .toList();
        assertThat(encoder.encodeAll(texts))
            .containsExactlyElementsOf(texts.stream().map(encoder::encode).toList());
      }
    }
  }
}
