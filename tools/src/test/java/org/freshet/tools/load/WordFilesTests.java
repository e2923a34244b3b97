package org.freshet.tools.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.Test;

/** Word vectors load as they are published, with a document for each word. */
public class WordFilesTests extends FileTestCase {
  private static final List<String> WORDS =
      List.of(
          "the",
          ",",
          "\"",
          "NA",
          "1.5",
          ";",
          "-",
          "[1,2]",
          "null",
          "café",
          "a\"b",
          "2024-03-01",
          "|",
          "of");

  @Test
  public void asGloVeWord2vecAndFastTextWriteThem() throws IOException {
    String glove = lines(" 0.5 -1.25e-01 3\n");
    String counts = WORDS.size() + " 3\n";
    for (Path file :
        List.of(
            file("glove.6B.3d.txt", glove),
            gzip(file("cc.en.3.vec", counts + lines(" 0.5 -0.125 3.0 \n"))),
            file("word2vec.txt", "\ufeff" + (counts + glove).replace("\n", "\r\n") + "\r\n"),
            file("tabs.tsv", lines("\t0.5\t-0.125\t3\n")),
            binary())) {
      Loaded loaded = Loaded.of(file);
      assertThat(loaded.values("word")).as("%s", file).isEqualTo(WORDS);
      assertThat(loaded.type("word")).isEqualTo("keyword");
      assertThat(loaded.vector(2, "vector")).containsExactly(0.5f, -0.125f, 3);
      assertThat(Loaded.of(file, Loaded.roles("word")).ids()).isEqualTo(WORDS);
    }
  }

  @Test
  public void aWordMayHoldSpacesOrBeANumber() throws IOException {
    assertThat(Loaded.of(file("a.txt", ", 0.1 0.2\n. . . 0.3 0.4\nat home 1 2\n")).values("word"))
        .containsExactly(",", ". . .", "at home");
    assertThat(Loaded.of(file("nodes.txt", "2 2\n17 0.1 0.2\n4 0.3 0.4\n")).values("word"))
        .containsExactly("17", "4");
  }

  @Test
  public void aRowOfAnotherLengthIsRejected() throws IOException {
    Loaded loaded = Loaded.of(file("a.txt", "a 0.1 0.2\nb 0.3\nc 0.4 0.5 0.6\nd 0.7 0.8\n"));
    assertThat(loaded.values("word")).containsExactly("a", "d");
    assertThat(loaded.rejects())
        .hasSize(2)
        .allMatch(reject -> reject.contains("a word and 2 numbers"));
  }

  @Test
  public void otherTextIsNotTakenForWords() throws IOException {
    assertThat(Loaded.of(file("a.txt", "0.1 0.2 0.3\n0.4 0.5 0.6\n")).vector(0, "vector"))
        .hasSize(3);
    assertThat(
            Loaded.of(file("a.tsv", "name\t0\t1\t2\t3\nsofa\t0.1\t0.2\t0.3\t0.4\n")).values("name"))
        .containsExactly("sofa");
    assertThat(csv("Prices 1.5 2.5\nname,v\nsofa,[1 2]\n").values("name")).containsExactly("sofa");
    assertThatThrownBy(() -> csv("a,0.1 0.2 0.3\nb,0.4 0.5 0.6\n"))
        .isInstanceOf(Exception.class)
        .hasMessageNotContaining("word");
    assertThatThrownBy(() -> Loaded.of(file("model.bin", "something else")))
        .hasMessageContaining(".vec file");
  }

  private static String lines(String numbers) {
    return WORDS.stream().map(word -> word + numbers).collect(Collectors.joining());
  }

  private Path binary() throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write((WORDS.size() + " 3").getBytes(StandardCharsets.UTF_8));
    for (String word : WORDS) {
      out.write(("\n" + word + " ").getBytes(StandardCharsets.UTF_8));
      out.write(bytes(ByteOrder.LITTLE_ENDIAN, 0.5f, -0.125f, 3));
    }
    return Files.write(path("vectors.bin"), out.toByteArray());
  }
}
