package org.freshet.tools.ads;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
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
      assertThat(page.texts(".plan b")).hasSize(6).startsWith("skipped").endsWith("scanned");
      page.screenshot("search");

      page.tabTo(".ad .like");
      page.type(Keys.ENTER);
      page.awaitResults("More like");
      assertThat(page.texts(".plan b")).hasSize(12);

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
          "80");
      page.find("#post [type=file]").sendKeys(photo().toString());
      page.tabTo("#post .primary");
      page.type(Keys.ENTER);
      page.find(".ad + .ad");
      assertThat(page.texts(".ad h3")).containsExactly(MARKUP, "Oak table");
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
      page.find("#clue button").sendKeys(Keys.ENTER);
      page.find(".ad");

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
