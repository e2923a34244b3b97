package org.freshet.tools.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.text.NumberFormat;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.freshet.tools.load.Spelling.DateOrder;
import org.freshet.tools.load.Spelling.Decimal;
import org.freshet.tools.table.Table.Dialect;
import org.junit.Test;

/** Columns get the types that their values show, and what is ambiguous is never guessed. */
public class InferenceTests extends FileTestCase {
  private final Random random = new Random(1);

  @Test
  public void types() throws IOException {
    assertColumn("long", "1|-20|n/a|(3)", "1", "-20", null, "-3");
    assertColumn("double", "1|2.0|1e3", "1.0", "2.0", "1000.0");
    assertColumn("boolean", "TRUE|false", "true", "false");
    assertColumn("keyword", "10115|01067", "10115", "01067");
    assertColumn("keyword", "1|12345678901234567890", "1", "12345678901234567890");
    assertColumn("keyword", "$5|£5", "$5", "£5");
    assertColumn("keyword", "NA|DE", "NA", "DE");
    assertColumn("keyword", "1.2.10|1.3.11", "1.2.10", "1.3.11");
    assertColumn("text", "a red sofa in good shape", "a red sofa in good shape");
  }

  @Test
  public void titlesOfTwoOrThreeWordsAreTextWithAKeyword() throws IOException {
    for (String titles :
        List.of("Red city bike|Wool coat", "Red city bike|".repeat(9), "红色城市自行车")) {
      Loaded loaded = Loaded.of(column(',', titles.split("\\|", -1)));
      assertThat(loaded.type("x")).as(titles).isEqualTo("text");
      assertThat(loaded.field("x").at("/fields/keyword/type").asText()).isEqualTo("keyword");
    }
    for (String labels : List.of("Home & Garden|New York|".repeat(9), "+49 30 1|+49 30 2")) {
      assertThat(Loaded.of(column(',', labels.split("\\|", -1))).type("x")).isEqualTo("keyword");
    }
  }

  @Test
  public void thousandsOrAFractionMustBeSaid() throws IOException {
    for (Path file : List.of(file("a.csv", "x;v\n1.234;[1 2]\n"), column(',', "7", "1,234"))) {
      assertThatThrownBy(() -> Loaded.of(file))
          .hasMessageContainingAll("column [x]", "234] on line", "--decimal");
    }
    Path file = column(',', "1,234");
    assertThat(load(file, new Spelling(Decimal.POINT, null, ZoneOffset.UTC)))
        .containsExactly("1234.0");
    assertThat(load(file, new Spelling(Decimal.COMMA, null, ZoneOffset.UTC)))
        .containsExactly("1.234");
    assertThat(csv("x;y;v\n1.234;0,5;[1 2]\n").values("x")).containsExactly("1234.0");
    assertThatThrownBy(() -> Loaded.of(column(';', "1,5", "2.5")))
        .hasMessageContaining("mixes decimal marks");
  }

  @Test
  public void theOrderOfDayAndMonthMustBeShownOrSaid() throws IOException {
    assertThatThrownBy(() -> Loaded.of(column(',', "25/02/24")))
        .hasMessageContaining("--date-order");
    Path file = column(',', "01/01/2024", "01/02/2024");
    assertThatThrownBy(() -> Loaded.of(file))
        .hasMessageContainingAll("[01/02/2024] on line 3", "--date-order");
    assertThat(load(file, new Spelling(null, DateOrder.MDY, ZoneId.of("Europe/Paris"))))
        .containsExactly("2023-12-31T23:00:00Z", "2024-01-01T23:00:00Z");
  }

  @Test
  public void theTimeColumnTakesEpochsButNotASpreadsheetsDayNumbers() throws IOException {
    Roles roles = new Roles(null, "X", List.of(), List.of(), List.of(), Map.of(), null);
    Loaded loaded =
        Loaded.of(column(',', "1709251200", "1709251200000", "20240301", "45352"), roles);
    assertThat(loaded.values("@timestamp")).hasSize(3).containsOnly("2024-03-01T00:00:00Z");
    assertThat(loaded.rejects()).singleElement().asString().contains("5: ", "spreadsheet");
  }

  @Test
  public void numbersOfManyCountriesKeepTheirValues() throws IOException {
    for (String country : List.of("en-US", "de-DE", "fr-FR", "de-CH", "pt-BR", "sv-SE")) {
      List<BigDecimal> numbers =
          Stream.generate(
                  () ->
                      BigDecimal.valueOf(random.nextInt() >> random.nextInt(28), random.nextInt(4)))
              .limit(200)
              .toList();
      NumberFormat format = NumberFormat.getInstance(Locale.forLanguageTag(country));
      assertThat(
              Loaded.of(column(';', numbers.stream().map(format::format).toArray(String[]::new)))
                  .values("x"))
          .as(country)
          .isEqualTo(
              numbers.stream().map(number -> Double.toString(number.doubleValue())).toList());
    }
  }

  @Test
  public void randomTimesKeepTheirValues() throws IOException {
    for (String pattern :
        List.of(
            "M/d/uuuu h:mm:ss a",
            "dd/MM/uuuu HH:mm:ss",
            "d.M.uuuu H:mm:ss",
            "MMM d, uuuu, h:mm:ss a",
            "dd-MMM-uu HH:mm:ss")) {
      List<LocalDateTime> times =
          random
              .longs(200, 0, 2_000_000_000)
              .mapToObj(s -> LocalDateTime.ofEpochSecond(s, 0, ZoneOffset.UTC))
              .toList();
      DateTimeFormatter format = DateTimeFormatter.ofPattern(pattern, Locale.US);
      assertThat(
              Loaded.of(column(',', times.stream().map(format::format).toArray(String[]::new)))
                  .values("x"))
          .as(pattern)
          .isEqualTo(
              times.stream().map(time -> time.toInstant(ZoneOffset.UTC).toString()).toList());
    }
  }

  @Test
  public void randomVectorsKeepTheirBits() throws BadRowException {
    for (int round = 0; round < 500; round++) {
      float[] vector = new float[1 + random.nextInt(40)];
      for (int dim = 0; dim < vector.length; dim++) {
        vector[dim] = Math.scalb((float) random.nextGaussian(), random.nextInt(-60, 60));
      }
      String json = Arrays.toString(vector);
      String semicolons = json.replace(',', ';').replace('.', ',').replace("]", ";]");
      for (String text :
          List.of(json, json.replace(" ", ""), json.replace(",", "\n"), semicolons)) {
        assertThat(Vectors.read(text, true)).as(text).containsExactly(vector);
      }
    }
  }

  @Test
  public void optionsAndTheIndexMustFitTheTable() throws IOException {
    Path file = column(',', "5");
    assertThatThrownBy(() -> Loaded.of(file, Loaded.roles("key")))
        .hasMessage("--id names [key], but the columns are [x, v]");
    assertThatThrownBy(() -> csv("a,b\n1,x\n")).hasMessageContaining("--vector, --text or --image");
    assertThatThrownBy(() -> csv("a,b\n1,[0.1 0.2 ... 0.9]\n")).hasMessageContaining("tolist()");
    var mapping =
        Loaded.JSON.readTree(
            "{\"properties\": {\"v\": {\"type\": \"stream_vector\", \"dims\": 3}}}");
    assertThatThrownBy(
            () -> Loaded.of(file, Dialect.DETECTED, Roles.INFERRED, Spelling.DETECTED, mapping))
        .hasMessage("column [v] has vectors of 2 dimensions, but its field has 3");
    Roles typed =
        new Roles(
            null, null, List.of(), List.of(), List.of(), Map.of("x", Type.KEYWORD), "l2_norm");
    assertThat(Loaded.of(file, typed).type("x")).isEqualTo("keyword");
    assertThat(Loaded.of(file, typed).mapping().at("/properties/v/similarity").asText())
        .isEqualTo("l2_norm");
  }

  private void assertColumn(String type, String cells, String... values) throws IOException {
    Loaded loaded = Loaded.of(column(',', cells.split("\\|", -1)));
    assertThat(loaded.type("x")).as(cells).isEqualTo(type);
    assertThat(loaded.values("x")).containsExactly(values);
  }

  private static List<String> load(Path file, Spelling spelling) throws IOException {
    return Loaded.of(
            file, Dialect.DETECTED, Roles.INFERRED, spelling, Loaded.JSON.createObjectNode())
        .values("x");
  }
}
