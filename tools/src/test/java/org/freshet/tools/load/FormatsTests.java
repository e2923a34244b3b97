package org.freshet.tools.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.freshet.tools.image.Images;
import org.freshet.tools.io.Vecs;
import org.junit.Test;

/** The binary formats, gzip and folders. */
public class FormatsTests extends FileTestCase {
  private static final Roles IMAGES =
      new Roles(null, null, List.of(), List.of(), List.of("image"), Map.of(), null);

  @Test
  public void theSameVectorsInEveryFormatGzippedOrNot() throws IOException {
    Vecs.write(path("v.fvecs"), new float[][] {{1, 200}, {3, 4}});
    Files.write(path("v.bvecs"), HexFormat.of().parseHex("0200000001c8020000000304"));
    numPy();
    file("v.tsv", "1\t200\n3\t4\n");
    file("v.jsonl", "[1, 200]\n[3, 4]\n");

    Loaded expected = Loaded.of(path("v.fvecs"));
    assertThat(expected.values("row")).containsExactly("0", "1");
    assertThat(expected.vector(0, "vector")).containsExactly(1, 200);
    for (String name : List.of("v.fvecs", "v.bvecs", "v.npy", "v.tsv", "v.jsonl")) {
      assertThat(Loaded.of(path(name))).as(name).isEqualTo(expected);
      assertThat(Loaded.of(gzip(path(name)))).as(name + ".gz").isEqualTo(expected);
    }
  }

  @Test
  public void parquetKeepsItsTypes() throws IOException, SQLException {
    Path file =
        parquet(
            "it's [1].parquet",
            """
            SELECT 7::INT AS n, 0.1::FLOAT AS f, 12.50::DECIMAL(6, 2) AS price, '007' AS code, '12' AS digits,
              true AS sold, DATE '2024-03-01' AS day, TIMESTAMP '2024-03-31 02:30:00' AS naive,
              ['a', 'b'] AS tags, {'x': 1} AS more, NULL::INT AS nothing, [0.1, -2]::FLOAT[] AS v,
              [1, 2]::DOUBLE[] AS w
            """);
    Loaded loaded = Loaded.of(file);
    assertThat(
            List.of(
                    "n", "f", "price", "code", "digits", "sold", "day", "naive", "tags", "more",
                    "v", "w")
                .stream()
                .map(loaded::type))
        .containsExactly(
            "long",
            "double",
            "double",
            "keyword",
            "keyword",
            "boolean",
            "date",
            "date",
            "keyword",
            "object",
            "stream_vector",
            "stream_vector");
    assertThat(loaded.documents().getFirst().toString().replace('"', '\''))
        .contains(
            "'n':7",
            "'f':0.1,",
            "'price':12.5",
            "'day':'2024-03-01T00:00:00Z'",
            "'naive':'2024-03-31T02:30:00Z'",
            "'tags':['a','b']",
            "'more':{'x':1}")
        .doesNotContain("nothing");
    assertThat(loaded.vector(0, "v")).containsExactly(0.1f, -2);
    assertThat(Loaded.of(gzip(file))).isEqualTo(loaded);
  }

  @Test
  public void parquetVectorsStayWithTheirRowsPastOnesThatAreMissingOrShort()
      throws IOException, SQLException {
    Loaded loaded =
        Loaded.of(
            parquet(
                "a.parquet",
                """
            SELECT i, CASE i % 1000 WHEN 1 THEN NULL WHEN 2 THEN [] WHEN 3 THEN [1] WHEN 4 THEN [1, NULL]
              ELSE [i, -i] END::FLOAT[] AS v FROM range(5000) t(i)
            """));
    assertThat(loaded.rejects()).hasSize(20);
    assertThat(loaded.documents()).hasSize(4980);
    for (int row = 0; row < loaded.documents().size(); row++) {
      int i = loaded.documents().get(row).get("i").asInt();
      assertThat(loaded.vector(row, "v")).containsExactly(i, -i);
    }
  }

  @Test
  public void imagesWithinParquetAreEncodedAndNotStored() throws IOException, SQLException {
    String select = "SELECT {'bytes': from_hex('%s'), 'path': 'a.png'} AS image, 'cat' AS label";
    Loaded black =
        Loaded.of(parquet("a.parquet", select.formatted(HexFormat.of().formatHex(png(0)))), IMAGES);
    Loaded white =
        Loaded.of(
            parquet("b.parquet", select.formatted(HexFormat.of().formatHex(png(-1)))), IMAGES);
    assertThat(black.documents().getFirst().fieldNames())
        .toIterable()
        .containsExactly("image_vector", "label");
    assertThat(black.type("image")).isEmpty();
    assertThat(black.ids()).doesNotContainAnyElementsOf(white.ids());
  }

  @Test
  public void aFolderOfImages() throws IOException {
    Path folder = Files.createDirectories(path("photos/cats")).getParent();
    Files.write(folder.resolve("cats/1.PNG"), png(0));
    Files.write(folder.resolve("z.png"), png(-1));
    for (String other : List.of("broken.jpg", "notes.txt", "._z.png")) {
      Files.writeString(folder.resolve(other), "words");
    }
    Loaded loaded = Loaded.of(folder, IMAGES);
    assertThat(loaded.values("folder")).containsExactly("cats", null);
    assertThat(loaded.values("image")).endsWith(folder.resolve("z.png").toString());
    assertThat(loaded.vector(1, "image_vector")).hasSize(768);
    assertThat(loaded.rejects()).singleElement().asString().contains("1: ", "not a JPEG");
  }

  @Test
  public void damagedAndUnknownFilesAreNamed() throws IOException {
    byte[] packed = Files.readAllBytes(gzip(file("a.csv", "v\n" + "[1 2]\n".repeat(1000))));
    Path cut = Files.write(path("cut.csv.gz"), Arrays.copyOf(packed, packed.length - 12));
    assertThatThrownBy(() -> Loaded.of(cut))
        .hasMessageContaining("cut.csv.gz is damaged or cut short");
    assertThatThrownBy(() -> Loaded.of(file("a.parquet", "not at all Parquet")))
        .hasMessageContaining("cannot be read as Parquet");
    assertThatThrownBy(() -> Loaded.of(file("a.xlsx", "")))
        .hasMessageContaining("save its sheet as CSV");
    assertThatThrownBy(() -> Loaded.of(file("a.dat", ""))).hasMessageContaining("must end in .csv");
    assertThatThrownBy(() -> Loaded.of(path("absent.csv"))).hasMessageContaining("is not a file");
  }

  private static byte[] png(int colour) {
    BufferedImage image = new BufferedImage(1, 1, BufferedImage.TYPE_INT_RGB);
    image.setRGB(0, 0, colour);
    return Images.thumbnail(image);
  }
}
