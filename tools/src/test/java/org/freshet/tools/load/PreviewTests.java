package org.freshet.tools.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.Test;

/** What the user is told of a table, and the columns that they leave out. */
public class PreviewTests extends FileTestCase {
  private static final String TABLE =
      """
      shop_id,sku,price,day,v
      1,a,$120.50,01/02/2024,[1 2 3 4 5 6 7 8 9]
      1,b,n/a,03/04/2024,[1 2 3 4 5 6 7 8 0]
      2,c,$3,05/06/2024,[1 2]
      """;

  @Test
  public void aDryRunShowsTheMappingDocumentsAndRejects() throws IOException {
    Path file = file("a.csv", TABLE);
    assertThat(Loaded.preview(file, Loaded.excluding("sku", "day")))
        .containsSubsequence(
            "price    double, without the sign $, no value for [n/a]",
            "day      left out",
            "\"type\": \"stream_vector\"",
            "{\"_id\":\"a\",\"_source\":{\"price\":120.5,",
            "\"v\":[1.0,2.0,3.0,4.0,5.0,6.0,7.0,8.0,\"... 9 in all\"]",
            "Of its 3 rows, 1 would be rejected. The first is line 4: column [v]")
        .doesNotContain("looks like an id");
    assertThat(temporary.getRoot().list()).containsExactly("a.csv");
  }

  @Test
  public void aColumnThatLooksLikeAnIdIsSuggested() throws IOException {
    assertThat(Loaded.preview(file("a.csv", TABLE), Loaded.excluding(null, "day")))
        .contains("With --id sku,");
    assertThat(Loaded.preview(file("a.csv", "Ad ID,v\n1,[1 2]\n"), Roles.INFERRED))
        .contains("With --id 'Ad ID',");
    for (String table : new String[] {"id,v\n1,[1 2]\n,[1 2]\n", "paid,v\n1,[1 2]\n"}) {
      assertThat(Loaded.preview(file("a.csv", table), Roles.INFERRED)).doesNotContain("--id");
    }
  }

  @Test
  public void aMisspeltExclusionIsRefusedInATableLongerThanTheSurvey() throws IOException {
    Path file = file("a.csv", "email,v\n" + ("a,[" + "1 ".repeat(4000) + "]\n").repeat(510));
    assertThatThrownBy(() -> Loaded.of(file, Loaded.excluding(null, "emial")))
        .hasMessageContaining("--exclude names [emial]");
  }

  @Test
  public void aColumnThatIsLeftOutRaisesNoQuestionAndMayStillBeTheId() throws IOException {
    Path file = file("a.csv", TABLE);
    assertThatThrownBy(() -> Loaded.of(file)).hasMessageContaining("--date-order");
    Loaded loaded = Loaded.of(file, Loaded.excluding("sku", "Day,sku", "shop id"));
    assertThat(loaded.ids()).containsExactly("a", "b");
    assertThat(loaded.documents().getFirst().fieldNames())
        .toIterable()
        .containsExactly("price", "v");
    assertThat(Mappings.fields(loaded.mapping())).containsOnlyKeys("price", "v");
    assertThatThrownBy(() -> Loaded.of(file, Loaded.excluding(null, "dya")))
        .hasMessageContaining("--exclude names [dya], but the columns are");
  }
}
