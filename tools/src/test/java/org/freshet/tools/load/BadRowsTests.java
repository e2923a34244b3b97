package org.freshet.tools.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.freshet.tools.table.Table.Dialect;
import org.junit.Test;

/** A bad row is rejected with its line and reason, and costs no other row its place or its id. */
public class BadRowsTests extends FileTestCase {
  private static final String HEADER = "id,note,count,v\n";

  @Test
  public void eachKindOfBadRowInACsvFile() throws IOException {
    Map<String, String> reasons =
        Map.ofEntries(
            Map.entry("x,a,1", "has 3 fields but the header has 4"),
            Map.entry("x,a,1,[1 2],more", "has 5 fields"),
            Map.entry("x,\"open,1,[1 2]", "quote that is not closed"),
            Map.entry("x,\"12\" wide\",1,[1 2]", "text after a closing quote"),
            Map.entry("x,a,about 5,[1 2]", "column [count]: [about 5] does not fit"),
            Map.entry("x,a,1,[1 2 3]", "has 3 dimensions, not 2"),
            Map.entry("x,a,1,[1 nan]", "number 2 of the vector is [nan]"),
            Map.entry("x,a,1,[1 1e99]", "not a finite float"),
            Map.entry("x,a,1,[1 2f]", "number 2 of the vector is [2f]"),
            Map.entry("x,a,1,\"[1,,2]\"", "number 2 of the vector is []"),
            Map.entry("x,a,1,\"[0,1, 0,2]\"", "commas may stand within numbers"),
            Map.entry("x,a,1,[1 2", "no closing bracket"),
            Map.entry("x,a,1,[1 ... 2]", "printed with ..."),
            Map.entry("Total,,45,", "has no vector"),
            Map.entry(",a,1,[1 2]", "has no id"),
            Map.entry("0,a,1,[1 2]", "an earlier row has the same id, [0]"));
    for (Map.Entry<String, String> bad : reasons.entrySet()) {
      String text = HEADER + rows(0, 3) + bad.getKey() + "\n" + rows(3, 8);
      Loaded loaded = Loaded.of(file("bad.csv", text), Loaded.roles("id"));
      assertThat(loaded.ids())
          .as(bad.getKey())
          .containsExactly("0", "1", "2", "3", "4", "5", "6", "7");
      // Each good row spans two lines.
      assertThat(loaded.rejects())
          .singleElement()
          .asString()
          .startsWith("8: ")
          .contains(bad.getValue());
    }
  }

  @Test
  public void totalsUnderAColumnForEachDimensionAreNoVector() throws IOException {
    Loaded loaded = csv("word,v0,v1,v2,v3\ntotal,1,2,3,4\nrug,1,1,1,1\nTotal,2,3,4,5\n,,,,\n");
    assertThat(loaded.values("word")).containsExactly("total", "rug");
    assertThat(loaded.rejects()).singleElement().asString().contains("4: ", "totals");
  }

  @Test
  public void aQuoteWithinAFieldIsACharacter() throws IOException {
    assertThat(csv("note,v\n12\" pizza,[1 2]\n\"a \"\"b\"\"\",[1 2]\n").values("note"))
        .containsExactly("12\" pizza", "a \"b\"");
    assertThat(csv("note\tv\n\"Best\" buy\t[1 2]\n").values("note"))
        .containsExactly("\"Best\" buy");
  }

  @Test
  public void eachKindOfBadLineOfJson() throws IOException {
    String good = "{\"v\": [1, 2]}\n";
    String bad =
        "{\"v\": [1,\n7\n{\"v\": [1, NaN]}\n{\"v\": [1, null]}\n{\"a\": 1, \"a\": 2}\n{} {}\n";
    Loaded loaded = Loaded.of(file("bad.jsonl", good + bad + good.repeat(4)));
    assertThat(loaded.documents()).hasSize(5);
    assertThat(String.join("\n", loaded.rejects()))
        .containsSubsequence(
            "2: the row is not JSON",
            "3: the row is neither",
            "4: ",
            "finite",
            "5: ",
            "missing",
            "6: ",
            "Duplicate",
            "7: ",
            "more than one");
    assertThatThrownBy(() -> Loaded.of(file("cut.json", "[" + good + ",\n{")))
        .hasMessageContaining("line 3 is not JSON");
  }

  @Test
  public void aFractionIsNotCutToFitAWholeNumberField() throws IOException {
    Loaded first = Loaded.of(column(',', "1"));
    Loaded second =
        Loaded.of(
            column(',', "2.0", "2.5"),
            Dialect.DETECTED,
            Roles.INFERRED,
            Spelling.DETECTED,
            first.mapping());
    assertThat(second.values("x")).containsExactly("2");
    assertThat(second.rejects())
        .containsExactly("3: column [x]: [2.5] does not fit the field's type, long");
  }

  @Test
  public void aCurrencyBeyondTheSurveyDoesNotPassForTheFirst() throws IOException {
    String vector = ",[" + "1 ".repeat(4000) + "]\n";
    Loaded loaded = csv("price,v\n" + ("$5" + vector).repeat(501) + "£5" + vector);
    assertThat(loaded.rejects()).singleElement().asString().contains("503: ", "another currency");
  }

  @Test
  public void aPostcodeBeyondTheSurveyDoesNotLoseItsZero() throws IOException {
    String vector = ",[" + "1 ".repeat(4000) + "]\n";
    Loaded loaded = csv("code,v\n" + ("10115" + vector).repeat(501) + "01067" + vector);
    assertThat(loaded.documents()).hasSize(501);
    assertThat(loaded.rejects()).singleElement().asString().contains("503: ", "[01067]", "--type");
  }

  @Test
  public void aRowWithoutAnEndIsNotReadWhole() throws IOException {
    String words = "words ".repeat(3_000_000);
    for (Path file :
        List.of(file("a.csv", words), file("a.json", "[{\"a\": \"" + words + "\"}]"))) {
      assertThatThrownBy(() -> Loaded.of(file)).hasMessageContaining("a row of over 16 million");
    }
    String row = "{\"v\": [1, 2]}" + " ".repeat(9_000_000);
    assertThat(Loaded.of(file("a.json", "[" + row + "," + row + "," + row + "]")).ids()).hasSize(3);
  }

  @Test
  public void derivedIdsKeepCopiesApartAndSurviveEdits() throws IOException {
    List<String> ids = csv(HEADER + rows(0, 3) + rows(0, 3)).ids();
    assertThat(ids).hasSize(6).doesNotHaveDuplicates();
    assertThat(csv(HEADER + rows(1, 3) + rows(7, 8) + rows(0, 3) + rows(0, 1)).ids())
        .hasSize(7)
        .containsAll(ids);
  }

  @Test
  public void theTallyAgreesWithAMapAsItGrows() throws IOException {
    Random random = new Random(1);
    Map<List<Long>, Long> expected = new HashMap<>();
    try (Tally tally = new Tally()) {
      for (int i = 0; i < 60_000; i++) {
        long high = random.nextInt(3);
        long low = random.nextInt(10_000) * 0x9e3779b97f4a7c15L;
        assertThat(tally.add(high, low))
            .isEqualTo(expected.merge(List.of(high, low), 1L, Long::sum));
      }
    }
  }

  private static String rows(int from, int to) {
    return IntStream.range(from, to)
        .mapToObj(id -> id + ",\"two\nlines\"," + id + ",[1 2]\n")
        .collect(Collectors.joining());
  }
}
