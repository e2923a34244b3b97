package org.freshet.tools.encode;

import static org.apache.lucene.util.VectorUtil.dotProduct;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** The bundled model. */
public class SentenceEncoderTests {
  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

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
  public void vectorsAreThoseThatTheModelAsPublishedGivesALoneText() throws IOException {
    Path model = copy("all-minilm-l6-v2-q.onnx", "model.onnx");
    copy("all-minilm-l6-v2-q-tokenizer.json", "tokenizer.json");
    try (SentenceEncoder bundled = new SentenceEncoder();
        SentenceEncoder published = new SentenceEncoder(model)) {
      for (String text : List.of("sofa", "Leather boots, size 42", "a small stream of water")) {
        assertThat(dotProduct(bundled.encode(text), published.encode(text))).isGreaterThan(0.99f);
      }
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
      for (int length : new int[] {1, 2, 3, 7, 12, 33, 140}) {
        // Texts of one length, which share batches.
        List<String> texts =
            Stream.generate(() -> random.ints(length, 0, words.size()).mapToObj(words::get))
                .map(text -> String.join(" ", text.toList()))
                .limit(2 + random.nextInt(1 + 150 / length))
                .toList();
        assertThat(encoder.encodeAll(texts))
            .containsExactlyElementsOf(texts.stream().map(encoder::encode).toList());
      }
    }
  }

  private Path copy(String resource, String name) throws IOException {
    Path file = temporary.getRoot().toPath().resolve(name);
    try (InputStream in = SentenceEncoder.class.getResourceAsStream("/" + resource)) {
      Files.copy(in, file);
    }
    return file;
  }
}
