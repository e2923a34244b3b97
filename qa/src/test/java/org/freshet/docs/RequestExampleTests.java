package org.freshet.docs;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.freshet.qa.SlowSuite;
import org.junit.Test;

/**
 * The requests of the manual succeed in their order, find something, and get the replies that it
 * shows. They run on nothing but what the manual itself has written.
 */
public class RequestExampleTests extends ExampleTestCase {
  private static final ObjectMapper JSON = new ObjectMapper();

  private JsonNode reply;

  @Test
  public void allPagesInTheOrderOfTheReadme() throws Exception {
    createAds();
    for (Page page : pagesWithRequests()) {
      follow(page);
    }
  }

  @Test
  public void eachPageAfterTheFirstSearchAlone() throws Exception {
    SlowSuite.only();
    for (Page page : pagesWithRequests()) {
      createAds();
      follow(page);
      deleteWhatThePagesMade();
    }
  }

  private static List<Page> pagesWithRequests() throws IOException {
    return Page.inReadingOrder().stream().filter(page -> !page.blocks("json").isEmpty()).toList();
  }

  private void follow(Page page) throws IOException {
    reply = null;
    for (String block : page.blocks("json", "")) {
      if (block.startsWith("\"")) {
        search(
            "{\"subset_knn\": {\"field\": \"embedding\", \"query_vector\": [1, 1, 1], "
                + block
                + "}}");
      } else if (block.startsWith("{")) {
        assertSameShape(JSON.readTree(block), reply);
      } else {
        for (Request request : Request.allIn(block)) {
          send(request);
        }
      }
    }
    assertThat(reply).as("a reply in %s", page).isNotNull();
  }

  private void search(String query) throws IOException {
    send(new Request("POST", "/ads/_search", "{\"query\": " + query + "}"));
  }

  private void send(Request request) throws IOException {
    // The test distribution lacks this route, so a search of its source stands in.
    if (request.path().equals("/_reindex")) {
      String source = JSON.readTree(request.body()).at("/source/index").asText();
      reply = client().get("/" + source + "/_search?_source_exclude_vectors=false");
      assertThat(reply.at("/hits/hits/0/_source/embedding")).hasSize(3);
      return;
    }

    reply =
        client().send(request.method(), request.path(), request.body()).orThrow(request.toString());
    assertThat(reply.at("/_shards/failed").asInt()).as("%s gave %s", request, reply).isZero();
    for (String found : List.of("/hits/hits", "/pairs", "/groups", "/stages")) {
      assertThat(reply.at(found).toString()).as("%s of %s", found, request).isNotEqualTo("[]");
    }
  }

  private static void assertSameShape(JsonNode shown, JsonNode actual) {
    assertThat(actual.getNodeType())
        .as("%s beside %s", actual, shown)
        .isEqualTo(shown.getNodeType());
    if (shown.isArray()) {
      assertSameShape(shown.path(0), actual.path(0));
    } else if (shown.isObject()) {
      assertThat(actual.properties().stream().map(Map.Entry::getKey))
          .containsExactlyElementsOf(shown::fieldNames);
      shown.forEachEntry((key, value) -> assertSameShape(value, actual.get(key)));
    }
  }
}
