package org.freshet.tools.ads;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.freshet.tools.table.Row;
import org.freshet.tools.table.Rows;
import org.freshet.tools.table.Table;
import org.junit.Test;

/** Nothing of the user's table is left out of an ad without a word. */
public class AdTableTests {
  private final List<String> notes = new ArrayList<>();

  @Test
  public void otherColumnsBecomeDetailsOrAreNamed() throws IOException {
    Map<String, Object> row =
        Map.of(
            "Name",
            "Flat",
            "Cost",
            1e7,
            "Currency",
            "JPY",
            "tags",
            List.of("new", "quiet"),
            "seller",
            Map.of("town", "Kobe"),
            "at",
            new double[] {34.7, 135.2},
            "embedding",
            new double[16]);
    Map<String, Object> ad = adsOf(List.of(row)).getFirst();
    assertThat(ad)
        .containsOnlyKeys("title", "price", "price_text", "details")
        .containsEntry("price", 1e7)
        .containsEntry("price_text", "10000000 JPY");
    assertThat((List<?>) ad.get("details"))
        .map(Object::toString)
        .containsExactlyInAnyOrder("tags: new, quiet", "seller: town Kobe", "at: 34.7, 135.2");
    assertThat(notes.get(1)).contains("details", "tags", "seller").doesNotContain("Cost");
    assertThat(notes).contains("Values of [embedding] left out: 1");
  }

  @Test
  public void anAdOutlivesItsPhotoAndItsPriceAndTheUserIsToldOnce() throws IOException {
    Map<String, Object> row = Map.of("title", "Rug", "price", "Ask", "photo", new byte[] {1, 2});
    assertThat(adsOf(Collections.nCopies(7, row)))
        .hasSize(7)
        .containsOnly(Map.of("title", "Rug", "price_text", "Ask"));
    assertThat(notes)
        .hasSize(13)
        .containsSubsequence(
            "Prices that name no amount, which price filters leave out: 7. The first are",
            "  line 1: [Ask]",
            "Photos that cannot be read, whose ads go without: 7. The first are",
            "  line 5: it is not a JPEG, PNG, WebP, GIF, BMP or TIFF image");
  }

  /** Reads them twice, as the loader does. */
  private List<Map<String, Object>> adsOf(List<Map<String, Object>> given) throws IOException {
    Table table = AdTable.of(Table.of("ads", given), Map.of(), notes::add);
    List<Map<String, Object>> ads = new ArrayList<>();
    for (int pass = 0; pass < 2; pass++) {
      ads.clear();
      try (Rows rows = table.open()) {
        for (Row row = rows.next(); row != null; row = rows.next()) {
          ads.add(row.values());
        }
      }
    }
    return ads;
  }
}
