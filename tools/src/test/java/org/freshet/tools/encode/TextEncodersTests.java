package org.freshet.tools.encode;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** The text encoders that are made from the user's own files and texts. */
public class TextEncodersTests {
  private static final String TOKENIZER =
      """
      {"version": "1.0", "pre_tokenizer": {"type": "Whitespace"},
       "model": {"type": "WordLevel", "unk_token": "?", "vocab": {"?": 0, "red": 1, "sofa": 2}}}
      """;

  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  @Test
  public void anOnnxModelIsPooledAsItsFolderSays() throws IOException {
    byte[] lookUp =
        new OnnxFile()
            .tokenInput("input_ids")
            .weights("table", new float[] {1, 1, 3, 0, 0, 4}, 3, 2)
            .node("Gather", List.of("table", "input_ids"), "states", Map.of())
            .toBytes("states");
    Path model = Files.write(temporary.newFolder("onnx").toPath().resolve("model.onnx"), lookUp);
    assertThatThrownBy(() -> open(model.toString())).hasMessageContaining("needs a tokenizer.json");
    write("tokenizer.json", TOKENIZER);
    assertRedSofa(model, 0.6f, 0.8f);

    temporary.newFolder("1_Pooling");
    write("1_Pooling/config.json", "{\"pooling_mode_cls_token\": true}");
    assertRedSofa(model, 1, 0);
  }

  @Test
  public void aModelWhoseTokenizerPoolingOrWeightsHaveChangedIsRefused() throws IOException {
    Models models = new Models(write("model.onnx", "a graph").toString(), null, List.of(), null);
    temporary.newFolder("1_Pooling");
    write("tokenizer.json", TOKENIZER);
    for (String file : List.of("tokenizer.json", "1_Pooling/config.json", "model.onnx_data")) {
      Recipe recorded = models.forText(List.of("text"), _ -> {});
      assertThat(models.confirm("v", recorded)).isEqualTo(recorded);
      write(file, "{}");
      assertThatThrownBy(recorded::openText).hasMessageContaining("are gone or have changed");
      assertThatThrownBy(() -> models.confirm("v", recorded))
          .hasMessageContaining("would not compare");

      // A record without that digest still takes its model.
      ObjectNode mapping = JsonNodeFactory.instance.objectNode();
      recorded.addTo(mapping, "v");
      assertThat(mapping.withObject("/_meta/freshet/encoders/v").remove("beside_sha256"))
          .isNotNull();
      assertThat(models.confirm("v", Recipe.allIn(mapping).get("v")).sha256())
          .isEqualTo(recorded.sha256());
    }
  }

  @Test
  public void aModelThatLooksAcrossItsBatchGivesOneTextOneVector() throws IOException {
    // Quantized models take the range of all their activations, as this takes their greatest.
    byte[] shifted =
        new OnnxFile()
            .tokenInput("input_ids")
            .weights("table", new float[] {90, 90, 3, 0, 0, 4}, 3, 2)
            .node("Gather", List.of("table", "input_ids"), "rows", Map.of())
            .node("ReduceMax", List.of("rows"), "greatest", Map.of())
            .node("Add", List.of("rows", "greatest"), "states", Map.of())
            .toBytes("states");
    write("tokenizer.json", TOKENIZER);
    Path model = Files.write(temporary.getRoot().toPath().resolve("model.onnx"), shifted);
    try (TextEncoder encoder = open(model.toString())) {
      assertThat(encoder.encodeAll(List.of("red sofa", "other words")).getFirst())
          .isEqualTo(encoder.encodeAll(List.of("red sofa")).getFirst());
    }
  }

  @Test
  public void wordVectorsAreAveragedFromEachFormat() throws IOException {
    assertRedSofa(write("glove.txt", "red 3 0\n. . . 9 9\nsofa 0 4\n"), 0.6f, 0.8f);
    assertRedSofa(write("word2vec.vec", "2 2\r\nred 3 0 \r\nsofa 0 4 \r\n"), 0.6f, 0.8f);
    ByteBuffer binary = ByteBuffer.allocate(30).order(ByteOrder.LITTLE_ENDIAN);
    binary
        .put("2 2\nred ".getBytes(UTF_8))
        .putFloat(3)
        .putFloat(0)
        .put("\nsofa ".getBytes(UTF_8))
        .putFloat(0)
        .putFloat(4);
    Path file = Files.write(temporary.newFile("word2vec.bin").toPath(), binary.array());
    assertRedSofa(file, 0.6f, 0.8f);
    try (TextEncoder encoder = open(file.toString())) {
      assertThat(encoder.encodeAll(List.of("A RED one!", "nothing known")))
          .containsExactly(new float[] {1, 0}, null);
    }
  }

  @Test
  public void badWordVectorsAreNamed() {
    assertThatThrownBy(() -> open(write("a.txt", "red 3 0\nsofa 4\n").toString()))
        .hasMessageContaining("line 2 must be a word and its vector");
    assertThatThrownBy(() -> open(write("a.bin", "2 2\nred abc").toString()))
        .hasMessageContaining("cut short");
    assertThatThrownBy(() -> open("bert"))
        .hasMessageContaining("must be minilm, tfidf or a file but was [bert]");
  }

  @Test
  public void tfIdfWeighsRareWordsMore() throws IOException {
    try (TextEncoder encoder = open("tfidf", "red sofa", "red red lamp", "Red rug")) {
      Map<String, Float> weights =
          Map.of(
              "red",
              (float) (1 + Math.log(2)),
              "sofa",
              (float) (1 + Math.log(2)),
              "new",
              (float) (1 + Math.log(4)));
      assertThat(encoder.encodeAll(List.of("New RED sofa, red!", "?!")))
          .containsExactly(weights, null);
    }
  }

  @Test
  public void tfIdfKeepsCommonWordsOfAnEndlessVocabulary() throws IOException {
    String[] texts =
        IntStream.range(0, 300)
            .mapToObj(
                text ->
                    "common "
                        + String.join(
                            " ",
                            IntStream.range(0, 1000).mapToObj(word -> text + "w" + word).toList()))
            .toArray(String[]::new);
    try (TextEncoder encoder = open("tfidf", texts)) {
      assertThat(encoder.encodeAll(List.of("common 7w7")))
          .containsExactly(Map.of("common", 1f, "7w7", (float) (1 + Math.log(301 / 2.0))));
    }
  }

  private static void assertRedSofa(Path model, float... expected) throws IOException {
    try (TextEncoder encoder = open(model.toString())) {
      assertThat(encoder.dims()).isEqualTo(2);
      assertThat((float[]) encoder.encodeAll(List.of("sofa sofa", "red sofa")).get(1))
          .containsExactly(expected, within(1e-6f));
    }
  }

  private static TextEncoder open(String model, String... texts) throws IOException {
    return new Models(model, null, List.of(), null)
        .forText(List.of("text"), List.of(texts)::forEach)
        .openText();
  }

  private Path write(String name, String text) throws IOException {
    return Files.writeString(temporary.getRoot().toPath().resolve(name), text);
  }
}
