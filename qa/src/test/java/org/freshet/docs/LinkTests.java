package org.freshet.docs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;
import org.junit.Test;

/** The manual's links lead somewhere. */
public class LinkTests {
  @Test
  public void everyLinkNamesAFileAndAHeadingThatExist() throws IOException {
    for (Page page : Page.all()) {
      for (String link : page.inProse("]\\(([^):]+)\\)")) {
        String[] parts = link.split("#");
        Path file = parts[0].isEmpty() ? page.file() : page.file().resolveSibling(parts[0]);
        assertThat(file).as("%s in %s", link, page).exists();
        if (parts.length > 1) {
          assertThat(new Page(file).inProse("(?m)^#+ (.*)").stream().map(LinkTests::anchor))
              .as("%s in %s", link, page)
              .contains(parts[1]);
        }
      }
    }
  }

  private static String anchor(String heading) {
    return heading.toLowerCase(Locale.ROOT).replaceAll("[^\\w -]", "").replace(' ', '-');
  }
}
