package org.freshet.tools.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** The ways to give a vector on the command line. */
public class QueryVectorTests {
  private static final float[] VECTOR = {-0.5f, 1, 0.002f};

  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  @Test
  public void numbersAsProgramsPrintThem() throws IOException {
    for (String text :
        List.of(
            "-0.5,1,0.002",
            "-0.5 1 2e-3",
            "-0.5 1 2.e-3",
            "[-0.5, 1, 0.002]",
            "[-0.5  1.  0.002]",
            "tensor([[-0.5, 1., 0.002]])")) {
      assertThat(QueryVector.read(text)).as(text).isEqualTo(VECTOR);
    }
    assertThat(QueryVector.read("1,0,2")).isEqualTo(new float[] {1, 0, 2});
  }

  @Test
  public void termsStayJson() throws IOException {
    assertThat(QueryVector.read("{\"a.b\": 1.5}")).hasToString("{\"a.b\":1.5}");
    assertThat(QueryVector.read("[\"red\", \"bike\"]")).hasToString("[\"red\",\"bike\"]");
  }

  @Test
  public void aFileMustHoldOneVector() throws IOException {
    assertThat(QueryVector.read(file("one.json", "[-0.5, 1, 0.002]"))).isEqualTo(VECTOR);
    assertThat(QueryVector.read(file("one.csv", "-0.5,1,0.002\n"))).isEqualTo(VECTOR);
    String two = file("two.jsonl", "[1, 2]\n[3, 4]\n");
    assertThatThrownBy(() -> QueryVector.read(two)).hasMessageContaining("two.jsonl has more");
    String words = file("words.jsonl", "{\"text\": \"a warm coat\"}\n");
    assertThatThrownBy(() -> QueryVector.read(words)).hasMessageContaining("words.jsonl has none");
  }

  @Test
  public void faultsAreNamed() {
    Map.of(
            "", "holds no numbers",
            "[]", "holds no numbers",
            "0.1,x", "number 2 of the vector is [x]",
            "[0.1, 0.2", "no closing bracket",
            "1e99", "not a finite float",
            "{\"a\": ", "--vector is not JSON",
            "absent.npy", "absent.npy is not a file")
        .forEach(
            (text, cause) ->
                assertThatThrownBy(() -> QueryVector.read(text), text).hasMessageContaining(cause));
  }

  private String file(String name, String text) throws IOException {
    return Files.writeString(temporary.newFile(name).toPath(), text).toString();
  }
}
