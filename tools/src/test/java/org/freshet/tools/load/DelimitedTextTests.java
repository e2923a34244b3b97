package org.freshet.tools.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.freshet.tools.table.Quoting;
import org.freshet.tools.table.Table.Dialect;
import org.junit.Test;

/** Cells keep their text in each way that programs quote or escape it. */
public class DelimitedTextTests extends FileTestCase {
  private static final Dialect COPY = Loaded.named("id", "title", "v");

  private final Random random = new Random(System.getProperty("tests.seed", "1").hashCode());

  @Test
  public void strayQuotesInTwoRowsOfATsvFileDoNotJoinThem() throws IOException {
    Loaded loaded =
        Loaded.of(
            file(
                "a.tsv",
                "id\ttitle\tv\n1\t\"Best bike\t[1,2,3]\n2\tMonitor 27\"\t[7,8,9]\n3\t\"Up\"\t[1,1,1]"));
    assertThat(loaded.values("title")).containsExactly("\"Best bike", "Monitor 27\"", "\"Up\"");
    assertThat(loaded.vector(0, "v")).containsExactly(1, 2, 3);
    assertThat(loaded.vector(1, "v")).containsExactly(7, 8, 9);
  }

  @Test
  public void norDoTheyFarDownTheFile() throws IOException {
    String rows = "title\tv\n" + "a\t[1,2]\n".repeat(200) + "\"b\t[3,4]\nc\t[5,6]\nd\"\t[7,8]\n";
    assertThat(Loaded.of(file("a.tsv", rows)).values("title")).endsWith("a", "\"b", "c", "d\"");
  }

  @Test
  public void betweenCommasTheRowWithTheOpenQuoteIsRejected() throws IOException {
    Loaded loaded = csv("id,title,v\n1,\"Best bike,[1 2]\n2,Monitor 27\",[7 8]\n");
    assertThat(loaded.values("id")).containsExactly("2");
    assertThat(loaded.rejects()).singleElement().asString().contains("2: ", "not closed");
    assertThat(csv("id,title,v\n1,\"Hello, you\nBye, now\",[1 2]\n").values("title"))
        .containsExactly("Hello, you\nBye, now");
  }

  @Test
  public void postgresCopyTextHasItsColumnsNamedByAnOption() throws IOException {
    Path file =
        file(
            "items.copy",
            "1\tRed bike\t[1,2,3]\n2\t\\N\t[4,5,6]\n3\t\"a\"\\tb\\\\\t[7,8,9]\n\\.\n");
    Loaded loaded = Loaded.of(file, COPY);
    assertThat(loaded.values("title")).containsExactly("Red bike", null, "\"a\"\tb\\");
    assertThat(loaded.rejects()).isEmpty();
    assertThatThrownBy(() -> Loaded.of(file("a.tsv", "1\tRed bike\t[1,2,3]\n")))
        .hasMessageContaining("--columns");
    assertThatThrownBy(() -> Loaded.of(file, Loaded.named("id", "v")))
        .hasMessageContaining("--columns names 2 columns, but no row");
  }

  @Test
  public void backslashesThatAreNoEscapesAreKept() throws IOException {
    assertThat(Loaded.of(file("a.tsv", "1\tC:\\new\\photos\t[1,2]\n"), COPY).values("title"))
        .containsExactly("C:\\new\\photos");
    assertThat(Loaded.of(file("a.tsv", "title\tv\nC:\\new\t[1,2]\n")).values("title"))
        .containsExactly("C:\\new");
    Dialect plain = new Dialect(null, null, null, COPY.columns(), Quoting.NONE, null);
    assertThat(Loaded.of(file("a.tsv", "1\tC:\\new\t[1,2]\n"), plain).values("title"))
        .containsExactly("C:\\new");
    Path late = file("a.tsv", "1\ta\t[1,2]\n".repeat(100) + "2\t\\alpha\t[1,2]\n");
    assertThat(Loaded.of(late, COPY).rejects()).singleElement().asString().contains("--quoting");
  }

  @Test
  public void rowsWithoutAHeaderMayEndInADelimiter() throws IOException {
    assertThat(Loaded.of(file("a.tsv", "1\tBike\t[1,2]\t\n"), COPY).values("title"))
        .containsExactly("Bike");
  }

  @Test
  public void givenNamesReplaceAHeader() throws IOException {
    Dialect renamed = new Dialect(null, null, 1, COPY.columns(), null, null);
    Loaded loaded = Loaded.of(file("a.csv", "a,a,a\n1,Bike,[1 2]\n"), renamed);
    assertThat(loaded.values("title")).containsExactly("Bike");
    assertThat(Loaded.of(file("a.csv", "id,title,v\n1,Bike,[1 2]\n"), COPY)).isEqualTo(loaded);
  }

  @Test
  public void randomCellsSurviveEachWayOfWritingThem() throws IOException {
    UnaryOperator<String> quoted = cell -> '"' + cell.replace("\"", "\"\"") + '"';
    UnaryOperator<String> escaped =
        cell -> cell.replace("\\", "\\\\").replace("\t", "\\t").replace("\n", "\\n");
    for (int round = 0; round < 30; round++) {
      assertSurvive(cells("ab \"\\,\t\n"), "id,title,v\n", ',', quoted, Dialect.DETECTED);
      assertSurvive(cells("ab \"\\,\t\n"), "id\ttitle\tv\n", '\t', quoted, Dialect.DETECTED);
      assertSurvive(cells("ab \"\\,\t\n"), "", '\t', escaped, COPY);
      List<String> bare =
          cells("ab \"\\,").stream().map(c -> random.nextBoolean() ? '"' + c : c + '"').toList();
      assertSurvive(bare, "id\ttitle\tv\n", '\t', cell -> cell, Dialect.DETECTED);
    }
  }

  @Test
  public void aQuotedCellWhoseLinesAreAsWideAsRowsStaysWhole() throws IOException {
    assertSurvive(
        List.of("a\tb\nc\td"), "id\ttitle\tv\n", '\t', cell -> '"' + cell + '"', Dialect.DETECTED);
  }

  private List<String> cells(String alphabet) {
    return Stream.generate(
            () ->
                random
                    .ints(random.nextInt(6), 0, alphabet.length())
                    .mapToObj(i -> alphabet.substring(i, i + 1))
                    .collect(Collectors.joining("", "x", "y")))
        .limit(1 + random.nextInt(8))
        .toList();
  }

  private void assertSurvive(
      List<String> cells,
      String header,
      char delimiter,
      UnaryOperator<String> write,
      Dialect dialect)
      throws IOException {
    String text =
        IntStream.range(0, cells.size())
            .mapToObj(i -> i + "" + delimiter + write.apply(cells.get(i)) + delimiter + "[1 2]\n")
            .collect(Collectors.joining("", header, ""));
    assertThat(Loaded.of(file("random.txt", text), dialect).values("title"))
        .as(text)
        .isEqualTo(cells);
  }
}
