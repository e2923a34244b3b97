package org.freshet.tools.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.Test;

/** The command {@code recall}, on vectors and on texts. */
public class RecallCommandTests extends CommandTestCase {
  @Test
  public void aStockFieldIsMeasuredOnASampleOrOnVectorsOfAnyFormat() throws IOException {
    assertThat(recall(1)).contains("there is no index [test]");
    client().put("/test", body("{'mappings': {'properties': {'v': {'type': 'dense_vector'}}}}"));
    assertThat(recall(1)).contains("nothing to measure: 0 documents");
    for (int id = 1; id <= 3; id++) {
      client().put("/test/_doc/" + id, body("{'v': [1, 2, 3, %d], 'n': %1$d}", id));
    }
    client().post("/test/_refresh", null);
    assertThat(recall(0))
        .contains("Field [v] of [test]: the nearest 10 of 3 documents, for 3 queries.")
        .containsPattern("setting +recall +recall_p10 +mean_micros")
        .containsPattern("num_candidates 15 +1.0000 +1.0000 +[\\d,]+")
        .contains("easier than real ones");

    Map<String, String> files =
        Map.of(
            "q.txt", "1 2 3 4\n\n0.5 1 1 2\n",
            "bare.csv", "1.5,2,3,4\n0.5,1,1,2\n",
            "spread.csv", "id,v0,v1,v2,v3\na,1,2,3,4\nb,0.5,1,1,2\n",
            "q.jsonl", body("{'q': 'a', 'e': [1, 2, 3, 4]}\n{'q': 'b', 'e': [0.5, 1, 1, 2]}\n"));
    for (Map.Entry<String, String> each : files.entrySet()) {
      Path queries = file(each.getKey(), each.getValue());
      String filter = body("--filter={'range': {'n': {'lt': 3}}}");
      assertThat(recall(0, "--queries=" + queries, "--k=1", "--num-candidates=4,9", filter))
          .contains("the nearest 1 of 2 documents, for 2 queries", "num_candidates 9")
          .doesNotContain("easier", "Only the start");
    }
    assertThat(recall(0, "--queries=" + path("q.txt"), "--sample=1"))
        .contains("for 1 queries", "Only the start");

    assertThat(recall(1, "--queries=" + file("bad.txt", "1 2 3 4\n".repeat(5) + "1 2 x 4\n")))
        .contains("bad.txt: line 6: number 3 of the vector is [x]");
    assertThat(recall(1, "--queries=" + file("words.txt", "sofa\n"))).contains("holds texts");
    assertThat(recall(0, "--target-recall=0.9")).containsPattern("target_recall 0.9 +1.0000");
    assertThat(recall(2, "--filter={")).contains("--filter must be a query in JSON");
    client().put("/test/_mapping", body("{'properties': {'w': {'type': 'dense_vector'}}}"));
    assertThat(recall(1)).contains("--field must be one of [v, w]");
    assertThat(recall(0, "--field=v", "--sample=2")).contains("for 2 queries");
  }

  @Test
  public void textsGoThroughTheIndexsEncoder() throws IOException {
    Path words = file("glove.txt", "sofa 1 0\nsettee 0.9 0.1\nbicycle 0 1\n");
    load(0, file("ads.csv", "title\nsofa\nbicycle\n"), "--text=title", "--text-model=" + words);
    Path queries = file("q.txt", "a settee, please\n2 lamps\n26 inch bicycle\n");
    assertThat(recall(0, "--queries=" + queries, "--target-recall=0.9"))
        .contains("knows none of their words: 1", "Field [title_vector]", "for 2 queries")
        .containsPattern("target_recall 0.9 +1.0000");

    Path table = file("q.csv", "user,query\nann,sofa\nbo,settee\n");
    assertThat(recall(1, "--queries=" + table)).contains("any of [user, query]; give --column");
    assertThat(recall(0, "--queries=" + table, "--column=query")).contains("for 2 queries");
  }
}
