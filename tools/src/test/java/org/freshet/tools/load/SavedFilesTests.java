package org.freshet.tools.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.freshet.tools.table.Table.Dialect;
import org.junit.Before;
import org.junit.Test;

/** One table, saved in the ways that people save it, gives the same documents with the same ids. */
public class SavedFilesTests extends FileTestCase {
  private static final String CLEAN =
      """
      name,price,posted,embedding
      Café table,12.5,2024-03-01,"[0.5, -1.25, 3]"
      Lamp,1200,2024-03-25,"[0.001, 2, 0]"
      Żubr rug,7.25,2024-12-02,"[1, 1, 1]"
      """;
  private static final String SEMICOLONS =
      """
      name;price;posted;embedding
      Café table;12,5;01.03.2024;[0.5, -1.25, 3]
      Lamp;1.200;25.03.2024;[0.001, 2, 0]
      Żubr rug;7,25;2.12.2024;[1, 1, 1]
      """;

  private Loaded clean;

  @Before
  public void loadClean() throws IOException {
    clean = csv(CLEAN);
  }

  @Test
  public void theCleanFile() {
    assertThat(List.of("name", "price", "posted", "embedding").stream().map(clean::type))
        .containsExactly("text", "double", "date", "stream_vector");
    assertThat(clean.values("name")).containsExactly("Café table", "Lamp", "Żubr rug");
    assertThat(clean.values("price")).containsExactly("12.5", "1200.0", "7.25");
    assertThat(clean.values("posted")).startsWith("2024-03-01T00:00:00Z");
    assertThat(clean.vector(0, "embedding")).containsExactly(0.5f, -1.25f, 3);
    assertThat(clean.rejects()).isEmpty();
  }

  @Test
  public void unicodeWithAByteOrderMark() throws IOException {
    for (String name : List.of("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE")) {
      assertThat(Loaded.of(encoded("\ufeff" + CLEAN, name))).as(name).isEqualTo(clean);
    }
  }

  @Test
  public void utf16WithoutAMarkMustBeNamed() throws IOException {
    for (String name : List.of("UTF-16LE", "UTF-16BE")) {
      Path file = encoded(CLEAN, name);
      assertThatThrownBy(() -> Loaded.of(file)).hasMessageContainingAll("UTF-16", "--encoding");
      assertThat(load(file, new Dialect(Charset.forName(name), null, null))).isEqualTo(clean);
    }
  }

  @Test
  public void aCodePageMustBeNamed() throws IOException {
    Path file = encoded(CLEAN, "windows-1250");
    assertThatThrownBy(() -> Loaded.of(file))
        .hasMessageContainingAll("line 2", "not UTF-8", "--encoding");
    assertThat(load(file, new Dialect(Charset.forName("windows-1250"), null, null)))
        .isEqualTo(clean);
  }

  @Test
  public void aStrayByteCostsOnlyItsRowOnceTheEncodingIsKnown() throws IOException {
    byte[] bytes = CLEAN.getBytes(StandardCharsets.UTF_8);
    bytes[CLEAN.indexOf("Lamp") + 2] = (byte) 0xe4;
    Path file = Files.write(path("stray.csv"), bytes);
    assertThatThrownBy(() -> Loaded.of(file)).hasMessageContainingAll("line 3", "--encoding utf-8");
    Loaded loaded = load(file, new Dialect(StandardCharsets.UTF_8, null, null));
    assertThat(loaded.values("name")).containsExactly("Café table", "Żubr rug");
    assertThat(loaded.rejects()).singleElement().asString().contains("3: ", "not UTF-8");
  }

  @Test
  public void delimitersAndDecimalCommas() throws IOException {
    assertSame(SEMICOLONS);
    assertSame("sep=;\n" + SEMICOLONS);
    assertSame(SEMICOLONS.replace(';', '\t'));
    assertSame(SEMICOLONS.replace(';', '|'));
    assertSame(
        SEMICOLONS.replace("1.200", "1\u00a0200,00 €").replace("[0.5, -1.25, 3]", "[0,5 -1,25 3]"));
    assertSame(CLEAN.replace(",1200,", ",\"$1,200.00\","));
    assertSame(CLEAN.replaceAll(",(?! )", ", "));
  }

  @Test
  public void titlesAndEmptyRows() throws IOException {
    assertSame("Stock list\n\n" + CLEAN);
    assertSame("Stock list,,,\nExported,2024-12-31,,\n,,,\n" + CLEAN);
    assertSame("Stock list, March\n" + SEMICOLONS);
    assertSame(CLEAN.replace("\nLamp", "\n\n   \n,,,\nLamp") + ",,,\n\n");
    assertSame(CLEAN.replace("\n", ",\n"));
    assertSame(CLEAN.replace("\n", "\r\n"));
    assertSame(CLEAN.replace("\n", "\r").strip());
    assertSame(CLEAN.replace("\nLamp", "\n\ufeffname,price,posted,embedding\nLamp"));
  }

  @Test
  public void theHeaderCanBeNamed() throws IOException {
    Path file = file("named.csv", "made,by,the,shop\n" + CLEAN);
    assertThat(load(file, new Dialect(null, ',', 2))).isEqualTo(clean);
  }

  @Test
  public void headersInAnotherCaseMatchOptionsAndTheIndex() throws IOException {
    Path file =
        file(
            "case.csv",
            CLEAN.replace("name,price,posted,embedding", "Name ,PRICE,Posted,EMBED_DING"));
    Loaded again =
        Loaded.of(file, Dialect.DETECTED, Roles.INFERRED, Spelling.DETECTED, clean.mapping());
    assertThat(again.documents()).isEqualTo(clean.documents());
    assertThat(again.mapping()).isEmpty();

    Loaded named = Loaded.of(file, Loaded.roles("name", "embedding"));
    assertThat(named.ids()).isEqualTo(clean.values("name"));
    assertThat(named.values("embedding")).isEqualTo(clean.values("embedding"));
  }

  @Test
  public void dateSpellings() throws IOException {
    for (String dates :
        List.of(
            "01/03/2024|25/03/2024|2/12/2024",
            "3/1/2024 12:00 AM|3/25/2024 0:00|12/2/2024",
            "2024/3/1|2024-03-25 00:00:00|2024-12-02T05:30+05:30",
            "1 Mar 2024|March 25th, 2024|02-Dec-24",
            "Fri, 01 Mar 2024 00:00:00 GMT|2024年3月25日|2024-12-01T19:00:00.000-0500")) {
      String[] spelled = dates.split("\\|", -1);
      assertSame(
          CLEAN
              .replace("2024-03-01", '"' + spelled[0] + '"')
              .replace("2024-03-25", '"' + spelled[1] + '"')
              .replace("2024-12-02", '"' + spelled[2] + '"'));
    }
  }

  @Test
  public void vectorsAsProgramsPrintThem() throws IOException {
    for (String printed :
        List.of(
            "[0.5,-1.25,3.0]",
            "[ 0.5  -1.25  3.  ]",
            "[ 5.00e-01 -1.25e+00\n  3.00e+00]",
            "array([ 0.5 , -1.25,  3.  ], dtype=float32)",
            "[np.float32(0.5), np.float32(-1.25), np.float32(3.0)]",
            "tensor([[0.5000, -1.2500, 3.0000]], device='cuda:0')",
            "(0.5, \u22121.25, 3)",
            "{0.5,-1.25,3}")) {
      assertSame(CLEAN.replace("[0.5, -1.25, 3]", printed));
    }
  }

  @Test
  public void aColumnForEachDimension() throws IOException {
    String spread =
        """
        embedding_2;name;price;posted;embedding_0;embedding_1
        3;Café table;12,5;2024-03-01;0,5;-1,25
        0;Lamp;1200;2024-03-25;1,00E-03;2
        1;Żubr rug;7,25;2024-12-02;1;1
        """;
    assertThat(Loaded.of(file("spread.csv", spread), Loaded.roles(null, "embedding")))
        .isEqualTo(clean);
    assertThatThrownBy(
            () ->
                Loaded.of(
                    file("gap.csv", spread.replace("_2", "_3")), Loaded.roles(null, "embedding")))
        .hasMessageContaining("none with the number 2");
  }

  @Test
  public void matricesFromPandasAndSavetxt() throws IOException {
    for (String matrix :
        List.of(",0,1,2,3\n0,0.5,2,3,4\n", "0.5,2,3,4\n", "5e-01 2.0 3.0 4.0\n", "0,5;2;3;4\n")) {
      Loaded loaded = csv(matrix);
      assertThat(loaded.documents()).as(matrix).hasSize(1);
      assertThat(loaded.vector(0, "vector")).as(matrix).containsExactly(0.5f, 2, 3, 4);
    }
  }

  @Test
  public void jsonByLinesAsAnArrayAndIndented() throws IOException {
    List<String> rows =
        List.of(
            "{'name': 'Caf\\u00e9 table', 'price': 12.5, 'posted': '2024-03-01', 'embedding': [0.5, -1.25, 3]}",
            "{'embedding': [1e-3, 2, 0], 'name': 'Lamp', 'price': 1200, 'posted': '2024-03-25', 'x': null}",
            "{'name': 'Żubr rug', 'price': '7.25', 'posted': '2024-12-02', 'embedding': '[1 1 1]',}");
    for (String json :
        List.of(
            "\ufeff// stock\n" + String.join("\r\n\r\n", rows),
            "\ufeff[" + String.join(",", rows) + "]",
            "// stock\n/* of\nMarch */ [ // rows\n" + String.join(",\n", rows) + "]",
            "// stock\n" + String.join("\n", rows).replace("{", "{\n"),
            String.join("\n", rows).replace("{", "{\n"))) {
      assertThat(Loaded.of(file("table.JSONL", json.replace('\'', '"')))).as(json).isEqualTo(clean);
    }
  }

  @Test
  public void aTableWithoutAHeaderIsRefused() {
    assertThatThrownBy(() -> csv(CLEAN.substring(CLEAN.indexOf('\n') + 1)))
        .hasMessageContaining("line 1 should name the columns");
    assertThatThrownBy(() -> csv(CLEAN.replace("\"", ""))).hasMessageContaining("needs quotes");
    assertThatThrownBy(() -> csv(CLEAN.replace("posted", "price")))
        .hasMessageContaining("[price] twice");
    assertThatThrownBy(() -> csv("name,embedding\n")).hasMessageContaining("has no rows");
    assertThatThrownBy(() -> csv("")).hasMessageContaining("has no rows");
  }

  private void assertSame(String text) throws IOException {
    assertThat(csv(text)).as(text).isEqualTo(clean);
  }

  private Path encoded(String text, String charset) throws IOException {
    return Files.write(path("encoded.csv"), text.getBytes(Charset.forName(charset)));
  }

  private static Loaded load(Path file, Dialect dialect) throws IOException {
    return Loaded.of(
        file, dialect, Roles.INFERRED, Spelling.DETECTED, Loaded.JSON.createObjectNode());
  }
}
