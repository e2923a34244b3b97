package org.freshet.tools.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.freshet.tools.data.Datasets;
import org.freshet.tools.data.FashionMnist;
import org.freshet.tools.data.FashionMnist.Photo;
import org.freshet.tools.encode.OnnxFile;
import org.freshet.tools.image.Images;
import org.junit.Test;

/** Texts and images are loaded by each encoder, and then searched by the one that is on record. */
public class EncodedSearchTests extends CommandTestCase {
  private static final String ADS =
      """
      id,title,description
      sofa,Red sofa,A couch that seats three
      bike,Red bicycle,Ten gears and new tyres
      lamp,Desk lamp,
      """;

  @Test
  public void theBundledModelFindsByMeaningAndFillsLaterLoads() throws IOException {
    load(0, file("ads.csv", ADS), "--id=id", "--text=title+description");
    assertThat(mapping().at("/_meta/freshet/encoders/title_description_vector/encoder").asText())
        .isEqualTo("minilm");
    assertThat(search(0, "--text=cycling", "-k=1")).contains("\"_id\":\"bike\"");

    load(0, file("more.csv", "ID,Title\ncat,Kitten\n"), "--id=id");
    assertThat(search(0, "--text=a young cat", "-k=1")).contains("\"_id\":\"cat\"");
    assertThat(load(1, path("more.csv"), "--text-model=tfidf")).contains("was filled by minilm");
    assertThat(search(1, "--image=a.png")).contains("was loaded with --image");
  }

  @Test
  public void nineteenRowsOfOneTextGetTheVectorOfASearchForIt() throws IOException {
    List<String> words = Datasets.wordNetWords(600);
    StringBuilder table = new StringBuilder("id,title\n");
    for (int row = 0; row < words.size(); row++) {
      table.append(row + "," + (row % 32 == 0 ? "leather" : words.get(row)) + " sofa\n");
    }
    load(0, file("ads.csv", table.toString()), "--id=id", "--text=title");
    String request =
        body(
            "{'size': 99, 'query': {'match': {'title': 'leather'}}, '_source': false, 'fields': ['title_vector']}");
    List<JsonNode> vectors = client().post("/test/_search", request).findValues("title_vector");
    assertThat(vectors).hasSize(19).containsOnly(vectors.getFirst());
    assertThat(search(0, "--text=leather sofa", "-k=19").lines())
        .hasSize(19)
        .allMatch(hit -> hit.matches(".*\"_score\":(1\\.0|0\\.9999).*"));
  }

  @Test
  public void tfIdfFillsASparseField() throws IOException {
    load(0, file("ads.csv", ADS), "--id=id", "--text=title", "--text-model=tfidf");
    assertThat(mapping().at("/properties/title_vector/type").asText())
        .isEqualTo("stream_sparse_vector");
    // Lamp is the rarer word.
    assertThat(search(0, "--text=red lamp").lines().findFirst().orElseThrow())
        .contains("\"_id\":\"lamp\"");
  }

  @Test
  public void readyMadeSparseVectors() throws IOException {
    load(
        0,
        file("a.jsonl", body("{'_id': 'a', 'v': {'x.y': 1}}\n{'_id': 'b', 'v': {'z': 2.5}}")),
        "--vector=v");
    String query =
        body("{'query': {'subset_knn': {'field': 'v', 'query_vector': {'z': 1}, 'k': 1}}}");
    assertThat(client().post("/test/_search", query).findValuesAsText("_id")).containsExactly("b");
  }

  @Test
  public void wordVectorsMustStayTheSame() throws IOException {
    Path words = file("glove.txt", "sofa 1 0\nsettee 0.9 0.1\nbicycle 0 1\n");
    assertThat(load(0, file("ads.csv", ADS), "--id=id", "--text=title", "--text-model=" + words))
        .contains("knows none of their words: 1");
    assertThat(search(0, "--text=settee", "-k=1")).contains("\"_id\":\"sofa\"");
    assertThat(search(1, "--text=lamp")).contains("knows none of the words");
    file("glove.txt", "sofa 0 1\n");
    assertThat(search(1, "--text=sofa")).contains("gone or has changed");
  }

  @Test
  public void aFieldThatSomethingElseFilledIsNotMixed() throws IOException {
    client()
        .put(
            "/test",
            body(
                "{'mappings': {'properties': {'title_vector': {'type': 'stream_vector', 'dims': 2}}}}"));
    client().put("/test/_doc/1?refresh", body("{'title_vector': [1, 2]}"));
    assertThat(
            load(
                1,
                file("ads.csv", ADS),
                "--text=title",
                "--text-model=" + file("glove.txt", "sofa 1 0\n")))
        .contains("an encoder that the index does not name");
  }

  @Test
  public void aFolderOfImagesByTheUsersNetwork() throws IOException {
    Path folder = temporary.newFolder("photos").toPath();
    List<Photo> photos = FashionMnist.testPhotos(FashionMnist.folder(), 30);
    for (int i = 0; i < photos.size(); i++) {
      Files.write(folder.resolve(i + ".png"), Images.thumbnail(photos.get(i).image()));
    }
    byte[] network =
        new OnnxFile()
            .input("image", 1, 1, 28, 28)
            .node(
                "MaxPool",
                List.of("image"),
                "pooled",
                Map.of("kernel_shape", List.of(2, 2), "strides", List.of(2, 2)))
            .node("Flatten", List.of("pooled"), "flat", Map.of())
            .toBytes("flat");
    Path model = Files.write(path("net.onnx"), network);
    assertThat(
            load(
                0,
                folder,
                "--image-model=" + model,
                "--layer=pooled",
                "--layer=flat",
                "--pixels=signed"))
        .contains("197 dimensions", "Loaded 30 rows");
    assertThat(search(0, "--image=" + folder.resolve("17.png"), "-k=1")).contains("/17.png");
  }
}
