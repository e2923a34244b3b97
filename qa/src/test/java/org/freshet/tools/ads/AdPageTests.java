package org.freshet.tools.ads;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.data.FashionMnist;
import org.freshet.tools.image.Images;
import org.junit.Before;
import org.junit.Test;
import org.openqa.selenium.Keys;

/** The page in Chromium, worked by the keyboard. */
public class AdPageTests extends AdsTestCase {
  private static final String MARKUP = "<img src=x onerror=alert(1)> bicycle";

  @Before
  public void needsABrowser() {
    SlowSuite.only();
  }

  @Test
  public void searchingFilteringAndGrouping() throws IOException {
    serveSample(1000, Instant.now());
    try (Browser page = new Browser(server.uri())) {
      page.awaitResults("Newest");
      assertThat(page.find("#credit").getText()).contains("generated", "Fashion-MNIST");
      assertThat(page.texts(".badge")).hasSize(24).containsOnly("Generated listing");

      page.tabTo("#text");
      page.type("warm jacket for winter", Keys.ENTER);
      page.awaitResults("warm jacket");
      page.tabTo("#posted");
      page.type("Last 7");
      page.awaitResults("warm jacket");
      assertThat(page.find(".ad .facts").getText()).contains("Coats");
      assertThat(page.texts(".plan"))
          .hasSize(6)
          .startsWith("Skipped: outside your dates")
          .endsWith("Compared every ad");
      page.screenshot("search");

      page.tabTo(".ad .like");
      page.type(Keys.ENTER);
      page.awaitResults("More like");
      assertThat(page.texts(".plan"))
          .hasSize(12)
          .contains("Compared every ad (by words)", "Compared every ad (by photo)");

      page.find("#photo").sendKeys(photo().toString());
      page.awaitResults("Like your photo");
      assertThat(page.find(".ad .facts").getText()).contains("Trousers");

      page.tabTo("#max-price");
      page.type("0.01", Keys.TAB);
      assertThat(page.find(".state").getText()).contains("No ads found");
      page.screenshot("empty");
      page.tabTo(".state button");
      page.type(Keys.ENTER);
      page.find(".ad");

      page.find("#view-duplicates").sendKeys(Keys.ENTER);
      page.awaitResults("Duplicate groups");
      assertThat(page.texts(".group:first-child h4"))
          .hasSizeGreaterThan(1)
          .containsOnly(page.find("h4").getText());
      page.screenshot("duplicates");
      assertThat(page.errors()).isEmpty();
    }
  }

  @Test
  public void everyAdAndEveryGroupCanBeReached() throws IOException {
    StringBuilder table = new StringBuilder("title,category\n");
    // 25 pairs, and one group of 11.
    for (int ad = 0; ad < 61; ad++) {
      table.append(ad < 50 ? Sample.texts(25).get(ad / 2).replace(",", "") : "Oak table");
      table.append(ad < 37 ? ",First\n" : ",Second\n");
    }
    serveTable(table.toString(), Map.of());
    try (Browser page = new Browser(server.uri().resolve("?category=First"))) {
      page.awaitStatus("24 of 37 ads");
      assertThat(page.find("#more button").getText()).isEqualTo("Show 13 more");
      page.find("#more button").sendKeys(Keys.ENTER);
      page.awaitStatus("37 of 37 ads");
      assertThat(page.texts(".ad")).hasSize(37);
      page.find(".ad:nth-child(25):focus");
      assertThat(page.run("return document.getElementById('more')")).isNull();

      page.navigate().to(server.uri() + "?q=shoes");
      page.awaitStatus("24 of 61 ads");
      page.find("#more button").sendKeys(Keys.ENTER);
      page.awaitStatus("48 of 61 ads");
      page.navigate().refresh();
      page.awaitStatus("48 of 61 ads");

      page.find("#view-duplicates").sendKeys(Keys.ENTER);
      page.awaitStatus("24 of 26 groups");
      page.find("#more button").sendKeys(Keys.ENTER);
      page.awaitStatus("26 of 26 groups");
      assertThat(page.texts(".group:first-child .ad")).hasSize(8);
      page.find(".group .rest").sendKeys(Keys.ENTER);
      page.find(".ad:nth-child(9):focus");
      assertThat(page.texts(".group:first-child .ad")).hasSize(11);
      assertThat(page.errors()).isEmpty();
    }
  }

  @Test
  public void reloadAndBackKeepTheSearch() throws IOException {
    serveSample(300, Instant.now());
    try (Browser page = new Browser(server.uri())) {
      page.awaitResults("Newest");
      page.find("#text").sendKeys("coat & hat", Keys.ENTER);
      page.awaitResults("coat & hat");
      page.find("#max-price").sendKeys("60", Keys.TAB);
      page.awaitResults("coat & hat");
      page.find("#category").sendKeys("Coats");
      page.awaitResults("coat & hat");
      List<String> coats = page.texts(".ad .words");
      assertThat(coats).hasSizeGreaterThan(9).allMatch(ad -> ad.contains("Coats"));

      page.navigate().refresh();
      page.awaitResults("coat & hat");
      assertThat(page.texts(".ad .words")).isEqualTo(coats);
      assertThat(Stream.of("#text", "#category", "#max-price").map(page::valueOf))
          .containsExactly("coat & hat", "Coats", "60");

      String title = page.texts(".ad :is(h3, h4)").getLast();
      page.run("[...document.querySelectorAll('.ad .like')].pop().focus()");
      Object scroll = page.run("return scrollY");
      assertThat(scroll).isNotEqualTo(0L);
      page.type(Keys.ENTER);
      page.awaitResults("More like “" + title);
      page.navigate().refresh();
      page.awaitResults("More like “" + title);
      page.navigate().back();
      page.awaitResults("coat & hat");
      assertThat(page.texts(".ad .words")).isEqualTo(coats);
      assertThat(page.run("return scrollY")).isEqualTo(scroll);

      page.find("#photo").sendKeys(photo().toString());
      page.awaitResults("like your photo");
      String link = page.address();
      page.navigate().refresh();
      page.awaitResults("like your photo");
      page.navigate().to(server.uri() + "?posted=never&size=x");
      page.awaitStatus("24 of 300 ads");
      page.navigate().to(link);
      page.awaitStatus("A link does not carry its photo");
      assertThat(page.errors()).isEmpty();
    }
  }

  @Test
  public void anAdShowsWhatItsRowSaysAndHowWellItMatches() throws IOException {
    Files.move(photo(), temporary.getRoot().toPath().resolve("jeans.png"));
    serveTable(
        """
        title,price,photo,location
        Mountain bicycle,$120.50,absent.jpg,<b>Leeds
        Upright piano,Free,,
        Blue jeans,15,jeans.png,
        """,
        Map.of());
    try (Browser page = new Browser(server.uri().resolve("?q=bike"))) {
      page.awaitResults("bike");
      assertThat(page.texts(".facts strong")).containsExactlyInAnyOrder("$120.50", "Free", "15");
      page.find(".ad summary").sendKeys(Keys.ENTER);
      assertThat(page.find(".ad:not(.weak)").getText())
          .contains("No photo", "Mountain bicycle", "location: <b>Leeds")
          .doesNotContain("Weak match");
      assertThat(page.find(".others > h3").getText()).isEqualTo("No more good matches");
      assertThat(page.texts(".others .ad")).hasSize(2).allMatch(ad -> ad.contains("Weak match"));
      page.screenshot("weak");

      page.navigate().to(server.uri() + "?q=tax+return");
      page.awaitResults("tax return");
      assertThat(page.find(".others > h3").getText()).isEqualTo("No good matches");
      assertThat(page.errors()).isEmpty();
    }
  }

  @Test
  public void postingAndWithdrawingOnAPhone() throws IOException {
    serveTable("title,description\nOak table," + "w".repeat(300) + "\n", Map.of());
    try (Browser page = new Browser(server.uri())) {
      page.resize(320, 700);
      page.awaitResults("Newest");
      page.tabTo("#open-post");
      page.type(
          Keys.ENTER,
          MARKUP,
          Keys.TAB,
          "<script>alert(2)</script>",
          Keys.TAB,
          "<i>Bikes",
          Keys.TAB,
          "£80");
      page.find("#post [type=file]").sendKeys(photo().toString());
      page.tabTo("#post .primary");
      page.type(Keys.ENTER);
      page.find(".ad + .ad");
      assertThat(page.texts(".ad h3")).containsExactly(MARKUP, "Oak table");
      assertThat(page.find(".facts strong").getText()).isEqualTo("£80");
      assertThat(
              page.run(
                  "return document.querySelectorAll('body script, body i, .words img').length"))
          .isEqualTo(0L);
      assertThat(
              page.run(
                  "const {scrollWidth, clientWidth} = document.documentElement; return scrollWidth - clientWidth"))
          .isEqualTo(0L);
      page.screenshot("phone");

      page.tabTo(".ad .withdraw");
      page.type(Keys.ENTER, Keys.TAB, Keys.ENTER);
      assertThat(page.find(".ad:only-child h3").getText()).isEqualTo("Oak table");
      assertThat(page.find("#status").getText()).contains("withdrawn");
      assertThat(page.errors()).isEmpty();
    }
  }

  @Test
  public void theBoxAndTheResultsAgreeAndASellerHearsOfAnUnknownAmount() throws IOException {
    serveTable("title,category\nOak table,Home\nDesk lamp,Home\n", Map.of());
    try (Browser page = new Browser(server.uri().resolve("?q=table"))) {
      page.awaitResults("table");
      page.find("#text").clear();
      page.find("#text").sendKeys("lamp");
      page.find("#category").sendKeys("Home");
      page.awaitResults("Nearest to “lamp”");
      assertThat(page.find(".ad h3").getText()).isEqualTo("Desk lamp");

      page.tabTo("#open-post");
      page.type(Keys.ENTER, "Sofa", Keys.TAB, Keys.TAB, Keys.TAB, "10-20", Keys.ENTER);
      page.awaitStatus("price filters leave it out");
      assertThat(page.errors()).isEmpty();
    }
  }

  @Test
  public void loadingAndErrors() throws IOException {
    serveTable("title\nOak table\n", Map.of());
    try (Browser page = new Browser(server.uri())) {
      page.awaitResults("Newest");
      // In one script, no reply can come between the two.
      assertThat(
              page.run(
                  "document.forms.search.requestSubmit(); return document.getElementById('status').textContent"))
          .isEqualTo("Searching…");
      page.awaitResults("Newest");

      page.find("#photo")
          .sendKeys(Files.writeString(temporary.newFile("a.png").toPath(), "words").toString());
      assertThat(page.find(".state[role=alert]").getText()).contains("not a JPEG");
      page.find("#text").sendKeys("oak", Keys.ENTER);
      page.awaitResults("Nearest to “oak”");
      assertThat(page.texts(".ad h3")).containsExactly("Oak table");

      server.close();
      server = null;
      page.find("#text").sendKeys("table", Keys.ENTER);
      assertThat(page.find(".state[role=alert]").getText())
          .contains("does not answer", "Try again");
      page.screenshot("error");
    }
  }

  /** The third test photo shows trousers. */
  private Path photo() throws IOException {
    byte[] png =
        Images.thumbnail(FashionMnist.testPhotos(FashionMnist.folder(), 3).getLast().image());
    return Files.write(temporary.newFile("trousers.png").toPath(), png);
  }
}
