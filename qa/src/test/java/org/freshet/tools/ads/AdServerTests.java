package org.freshet.tools.ads;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.Socket;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import javax.imageio.ImageIO;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.data.FashionMnist;
import org.freshet.tools.encode.Models;
import org.freshet.tools.image.Images;
import org.freshet.tools.rest.Index;
import org.junit.After;
import org.junit.Test;

/** The app's routes, on a real node. */
public class AdServerTests extends AdsTestCase {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final Instant NOW = Instant.parse("2025-06-01T00:00:00Z");

  private final HttpClient http = HttpClient.newHttpClient();

  @After
  public void closeClient() {
    http.close();
  }

  @Test
  public void theSampleIsSearchedInEveryWay() throws Exception {
    serveSample(400, NOW);
    JsonNode overview = call(200, "GET", "overview", null);
    assertThat(overview.path("credit").asText()).contains("Zalando");
    assertThat(overview.path("categories")).hasSize(10);
    assertThat(search(Map.of()).at("/ads/0/id").asText()).isEqualTo("sample-399");

    JsonNode byText = search(Map.of("text", "shoes for jogging"));
    assertThat(byText.findValuesAsText("category").subList(0, 5)).containsOnly("Sneakers");
    assertThat(byText.findValuesAsText("generated")).hasSize(24).containsOnly("true");

    JsonNode fresh = search(Map.of("text", "shoes for jogging", "halfLife", 5));
    assertThat(firstPosted(fresh)).isGreaterThan(firstPosted(byText));

    // The third photo shows trousers.
    byte[] photo = send("GET", "api/photo?id=sample-2", null).body();
    assertThat(search(Map.of("photo", photo)).at("/ads/0/id").asText()).isEqualTo("sample-2");
    JsonNode byBoth = search(Map.of("photo", photo, "text", "denim"));
    assertThat(byBoth.at("/ads/0/title").asText()).contains("denim");
    assertThat(byBoth.at("/ads/0/category").asText()).isEqualTo("Trousers");
    JsonNode alike = search(Map.of("like", "sample-2"));
    assertThat(alike.path("ads").findValuesAsText("id")).doesNotContain("sample-2");
    assertThat(alike.findValuesAsText("category").subList(0, 10)).containsOnly("Trousers");

    String from = "2025-05-20T00:00:00Z";
    JsonNode filtered =
        search(
            Map.of(
                "text", "shoes", "category", "Bags", "minPrice", 15, "maxPrice", 40, "from", from));
    assertThat(filtered.path("ads"))
        .isNotEmpty()
        .allSatisfy(
            ad -> {
              assertThat(ad.path("category").asText()).isEqualTo("Bags");
              assertThat(ad.path("price").asDouble()).isBetween(15.0, 40.0);
              assertThat(ad.path("@timestamp").asText()).isGreaterThanOrEqualTo(from);
            });
    JsonNode stages = call(200, "GET", "stages", null);
    assertThat(stages.findValues("vectors").stream().map(JsonNode::asInt))
        .containsExactly(168, 104, 64, 40, 18, 6);
    Map<String, String> plans = new HashMap<>();
    filtered
        .path("plans")
        .forEach(plan -> plans.put(plan.path("segment").asText(), plan.path("plan").asText()));
    assertThat(plans).containsOnlyKeys(stages.findValuesAsText("segment"));
    assertThat(stages.findValuesAsText("segment").stream().map(plans::get))
        .startsWith("skip", "skip")
        .contains("scan");
  }

  @Test
  public void matchesNameWhatIsAskedForAndPagesNeverMove() throws Exception {
    serveSample(SlowSuite.RUNS ? 10_000 : 500, NOW);
    for (String absent : List.of("washing machine", "leather sofa", "laptop")) {
      assertThat(search(Map.of("text", absent)).findValuesAsText("weak"))
          .as(absent)
          .hasSize(24)
          .containsOnly("true");
    }
    assertThat(
            search(Map.of("text", "warm winter coat", "category", "Coats", "size", 960))
                .findValuesAsText("weak"))
        .containsOnly("false");

    String story =
        "My grandfather left these in the attic, among fishing rods, tax papers and a broken radio. We are moving to Spain in March, and the van is full. ";
    String boots =
        post(
            Map.of("title", "Leather boots", "description", story.repeat(4), "category", " boots"));
    String bike = post(Map.of("title", "Vélo de ville", "description", story));
    assertThat(ids(search(Map.of("text", "Leather boots")))).contains(boots);
    assertThat(call(200, "GET", "overview", null).path("categories")).hasSize(10);
    JsonNode first = search(Map.of("text", "vélo")).at("/ads/0");
    assertThat(List.of(first.path("id").asText(), first.path("weak").asText()))
        .containsExactly(bike, "false");

    byte[] photo = photo(2);
    for (Map<String, Object> form :
        List.<Map<String, Object>>of(
            Map.of(), Map.of("text", "denim"), Map.of("text", "denim", "photo", photo))) {
      List<String> shown = ids(search(with(form, Map.of("size", 96))));
      assertThat(ids(search(with(form, Map.of("size", 120)))))
          .startsWith(shown.toArray(String[]::new));
      post(Map.of("title", "Denim", "photo", photo));
      assertThat(ids(search(with(form, Map.of("size", 120, "shown", shown)))))
          .startsWith(shown.toArray(String[]::new))
          .doesNotHaveDuplicates()
          .hasSize(120);
    }
  }

  @Test
  public void underTfIdfAnAdWithoutTheWordsIsWeak() throws Exception {
    ads = new AdIndex(new Index(client(), "test"), new Models("tfidf", null, List.of(), null));
    serveTable("title\nOak table\nDesk lamp\n", Map.of());
    assertThat(search(Map.of("text", "table")).findValuesAsText("weak"))
        .containsExactly("false", "true");
  }

  @Test
  public void aPostedPriceIsShownAsWrittenAndFilteredByItsAmount() throws Exception {
    serveTable("title,category\nOak table,Home\nDesk lamp,home \n", Map.of());
    assertThat(call(200, "GET", "overview", null).path("categories")).hasSize(1);
    for (String price : List.of("80 or best offer", "0.999", "120")) {
      post(Map.of("title", "Chair", "price", price));
    }
    assertThat(search(Map.of("maxPrice", 100)).findValuesAsText("price_text"))
        .containsExactlyInAnyOrder("80 or best offer", "0.999");
    assertRefused(400, Map.of("title", "Sofa", "price", "1.500"), "Write 1500");
  }

  @Test
  public void anAdIsPostedGroupedWithItsCopyAndWithdrawn() throws Exception {
    serveTable("title\nOak table\nDesk lamp\n", Map.of());
    Map<String, Object> ad =
        Map.of(
            "title", "<b>Tandem</b> bicycle", "price", 80, "category", "Bikes", "photo", photo(0));
    String first = call(201, "POST", "ads", ad).path("id").asText();
    assertThat(search(Map.of("text", "a bike for two")).at("/ads/0/title").asText())
        .isEqualTo(ad.get("title"));

    String second = call(201, "POST", "ads", ad).path("id").asText();
    for (String by : List.of("text", "photo")) {
      JsonNode groups = call(200, "POST", "duplicates", Map.of("by", by, "similarity", 0.99));
      assertThat(groups.path("total").asInt()).isEqualTo(1);
      assertThat(groups.findValuesAsText("id")).containsExactlyInAnyOrder(first, second);
    }
    assertThat(
            call(200, "POST", "duplicates", Map.of("by", "text", "similarity", 0.99, "maxPrice", 5))
                .path("groups"))
        .isEmpty();

    call(200, "DELETE", "ads?id=" + first, null);
    assertThat(search(Map.of("text", "bike")).findValuesAsText("id"))
        .contains(second)
        .doesNotContain(first);
    call(404, "DELETE", "ads?id=" + first, null);
    call(404, "POST", "search", Map.of("like", first));
  }

  @Test
  public void fortyAdsThatArePostedAgainAreFortyGroupsWithTheOldestFirst() throws Exception {
    List<String> titles = Sample.texts(40).stream().map(text -> text.replace(",", "")).toList();
    StringBuilder table = new StringBuilder("id,title,posted\n");
    for (int i = 0; i < titles.size(); i++) {
      table.append("a-repost-%d,%s,2025-02-01\n".formatted(i, titles.get(i)));
      table.append("original-%d,%s,2025-01-01\n".formatted(i, titles.get(i)));
    }
    serveTable(table.toString(), Map.of());
    for (String title : titles.subList(0, 10)) {
      call(201, "POST", "ads", Map.of("title", title));
    }
    JsonNode groups =
        call(200, "POST", "duplicates", Map.of("by", "text", "similarity", 0.9999, "size", 48))
            .get("groups");
    assertThat(groups)
        .hasSize(40)
        .allSatisfy(group -> assertThat(group.at("/ads/0/id").asText()).startsWith("original-"));
    assertThat(groups.findValues("id")).hasSize(90);
  }

  @Test
  public void theUsersOwnTable() throws Exception {
    Files.write(temporary.newFile("boot.png").toPath(), photo(0));
    String table =
        """
        SKU;Artikel;Price;Created At;Image
        a/../1;Walking boots;12,50 €;25.03.2024;boot.png
        2;Desk lamp;;;
        3;Rug;5;;absent.png
        4;;5;;lost.png
        """;
    assertThat(serveTable(table, Map.of(AdTable.Part.TITLE, "artikel")).firstReject())
        .contains("line 5", "lost.png");
    assertThat(String.join("\n", notes)).containsOnlyOnce("line 4: cannot read absent.png");
    assertThat(search(Map.of("text", "carpet")).at("/ads/0/vectors")).hasSize(1);
    assertThat(call(200, "GET", "overview", null).path("credit").asText()).isEmpty();
    JsonNode boots = search(Map.of("photo", photo(0))).at("/ads/0");
    assertThat(boots.path("price").asDouble()).isEqualTo(12.5);
    assertThat(boots.path("price_text").asText()).isEqualTo("12,50 €");
    assertThat(boots.path("@timestamp").asText()).isEqualTo("2024-03-25T00:00:00Z");
    assertThat(send("GET", "api/photo?id=a%2F..%2F1", null).body()).isEqualTo(photo(0));
    JsonNode alike = search(Map.of("like", "2"));
    assertThat(alike.path("ads").findValuesAsText("id")).containsExactlyInAnyOrder("a/../1", "3");
    assertThat(alike.path("total").asInt()).isEqualTo(2);
    assertThatThrownBy(() -> ads.load(Sample.generate(5, NOW)))
        .hasMessageContaining("is for your own ads");
  }

  @Test
  public void pricesStayAsWrittenAndWeakMatchesAreMarked() throws Exception {
    serveTable(
        """
        title,price,location
        Mountain bicycle,$120.50,Leeds
        Upright piano,Free,
        Oak table,Make an offer,
        """,
        Map.of());
    call(201, "POST", "ads", Map.of("title", "Garden shed", "price", "1.200 EUR"));
    JsonNode bikes = search(Map.of("text", "bike", "size", 3));
    assertThat(bikes.findValuesAsText("weak")).containsExactly("false", "true", "true");
    assertThat(bikes.path("total").asInt()).isEqualTo(4);
    assertThat(bikes.at("/ads/0/details/0").asText()).isEqualTo("location: Leeds");
    assertThat(search(Map.of()).findValuesAsText("price_text"))
        .containsExactlyInAnyOrder("$120.50", "Free", "Make an offer", "1.200 EUR");
    assertThat(search(Map.of("minPrice", 0)).findValues("price").stream().map(JsonNode::asDouble))
        .containsExactlyInAnyOrder(120.5, 0.0, 1200.0);
    assertThat(search(Map.of("maxPrice", 0)).path("total").asInt()).isEqualTo(1);

    server.close();
    server = new AdServer(ads, 0, Map.of(Strength.Clue.TEXT, 0.99));
    assertThat(search(Map.of("text", "bike")).findValuesAsText("weak")).containsOnly("true");
  }

  @Test
  public void badRequestsAndOtherSitesAreRefused() throws Exception {
    serveTable("title\nOak table\n", Map.of());
    ByteArrayOutputStream huge = new ByteArrayOutputStream();
    ImageIO.write(new BufferedImage(7200, 7200, BufferedImage.TYPE_BYTE_BINARY), "png", huge);
    assertRefused(400, Map.of("title", "a", "photo", huge.toByteArray()), "50 megapixels");
    assertRefused(413, Map.of("title", "a", "photo", new byte[10_000_001]), "10 MB");
    assertRefused(400, Map.of("title", "a", "photo", "<svg/>".getBytes(UTF_8)), "not a JPEG");
    assertRefused(400, Map.of("title", " "), "needs a title");
    assertRefused(400, Map.of("title", "a".repeat(201)), "200 characters");
    assertRefused(400, Map.of("title", "a", "price", -1), "0 or more");
    assertRefused(400, Map.of("title", "a", "price", "-1"), "0 or more");
    call(400, "POST", "search", Map.of("size", 961));
    call(400, "POST", "search", Map.of("from", "yesterday"));
    assertThat(send("GET", "AdServer.class", null).statusCode()).isEqualTo(404);

    Object ad = Map.of("title", "a");
    assertThat(send("POST", "api/ads", ad, "Origin", "http://127.0.0.1:1").statusCode())
        .isEqualTo(403);
    assertThat(send("POST", "api/ads", ad, "Origin", "null").statusCode()).isEqualTo(403);
    assertThat(send("POST", "api/ads", ad, "Content-Type", "text/plain").statusCode())
        .isEqualTo(415);
    try (Socket socket = new Socket(server.uri().getHost(), server.uri().getPort())) {
      socket
          .getOutputStream()
          .write("GET /api/overview HTTP/1.0\r\nHost: other.invalid\r\n\r\n".getBytes(UTF_8));
      assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
          .startsWith("HTTP/1.1 403");
    }
    assertThat(call(200, "GET", "overview", null).path("total").asInt()).isEqualTo(1);
    assertThat(send("GET", "", null).headers().firstValue("Content-Security-Policy").orElse(""))
        .contains("default-src 'self'");
  }

  @Test
  public void someoneElsesIndexIsLeftAlone() throws IOException {
    client().put("/test", null);
    assertThatThrownBy(ads::isLoaded).hasMessageContaining("was not made by this app");
  }

  private void assertRefused(int status, Object ad, String reason) throws Exception {
    assertThat(call(status, "POST", "ads", ad).path("error").asText()).contains(reason);
  }

  private String post(Object ad) throws Exception {
    return call(201, "POST", "ads", ad).path("id").asText();
  }

  private static List<String> ids(JsonNode reply) {
    return reply.path("ads").findValuesAsText("id");
  }

  private static Object with(Map<String, Object> form, Map<String, Object> more) {
    Map<String, Object> all = new HashMap<>(form);
    all.putAll(more);
    return all;
  }

  private JsonNode search(Object form) throws Exception {
    return call(200, "POST", "search", form);
  }

  private JsonNode call(int status, String method, String route, Object form) throws Exception {
    HttpResponse<byte[]> response = send(method, "api/" + route, form);
    JsonNode reply = JSON.readTree(response.body());
    assertThat(response.statusCode()).as("status of %s", reply).isEqualTo(status);
    return reply;
  }

  private HttpResponse<byte[]> send(String method, String path, Object form, String... header)
      throws Exception {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(server.uri().resolve(path))
            .header("Content-Type", "application/json")
            .method(
                method,
                form == null
                    ? HttpRequest.BodyPublishers.noBody()
                    : HttpRequest.BodyPublishers.ofByteArray(JSON.writeValueAsBytes(form)));
    if (header.length > 0) {
      request.setHeader(header[0], header[1]);
    }
    return http.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
  }

  private static byte[] photo(int number) throws IOException {
    return Images.thumbnail(
        FashionMnist.testPhotos(FashionMnist.folder(), number + 1).get(number).image());
  }

  /** The sum of the numbers of the first sample ads, which rise with their dates. */
  private static int firstPosted(JsonNode reply) {
    return reply
        .get("ads")
        .valueStream()
        .limit(5)
        .mapToInt(ad -> Integer.parseInt(ad.get("id").asText().substring("sample-".length())))
        .sum();
  }
}
