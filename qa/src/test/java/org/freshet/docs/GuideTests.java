package org.freshet.docs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.Test;

/** The searches of the guides find what their text says. */
public class GuideTests extends ExampleTestCase {
  @Test
  public void theGuideToRag() throws IOException {
    List<JsonNode> replies = searchesOf("rag.md");
    assertThat(replies)
        .extracting(GuideTests::ids)
        .containsExactly(
            "returns-1 errors-1",
            "errors-1 returns-1 returns-2",
            "errors-1",
            "returns-2 returns-1",
            "returns-2 returns-1");
    JsonNode stats = client().get("/passages/_freshet/stats").get("total");
    assertThat(stats.get("searches").asInt()).as("rescoring is no search").isEqualTo(2);
    assertThat(stats.get("segment_by_segment").asInt(-1)).isZero();
    double cosine = (0.49 + 0.02 + 0.49) / Math.sqrt(0.99 * 1.02);
    assertThat(replies.get(3).at("/hits/hits/0/_score").asDouble())
        .isCloseTo((1 + cosine) / 2, within(1e-5));
    double maxSim = 1 + (1 + 0.2 / Math.sqrt(1.04)) / 2;
    assertThat(replies.get(4).at("/hits/hits/1/_score").asDouble()).isCloseTo(maxSim, within(1e-5));
  }

  @Test
  public void theGuideToFeeds() throws IOException {
    assertThat(searchesOf("feed.md"))
        .extracting(GuideTests::ids)
        .containsExactly("story copy", "copy story old", "story copy", "story copy", "new");
  }

  private static List<JsonNode> searchesOf(String page) throws IOException {
    List<JsonNode> replies = new ArrayList<>();
    for (Request request : Request.allIn(String.join("", Page.named(page).blocks("json")))) {
      JsonNode reply =
          client()
              .send(request.method(), request.path(), request.body())
              .orThrow(request.toString());
      assertThat(reply.path("errors").asBoolean()).isFalse();
      if (reply.has("hits") || reply.has("groups")) {
        replies.add(reply);
      }
    }
    return replies;
  }

  private static String ids(JsonNode reply) {
    return String.join(" ", reply.findValuesAsText("_id"));
  }
}
