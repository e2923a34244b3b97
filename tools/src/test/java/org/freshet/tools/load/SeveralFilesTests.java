package org.freshet.tools.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import org.freshet.tools.io.Vecs;
import org.freshet.tools.table.Table.Dialect;
import org.junit.Test;

/** A table in parts, and vectors beside the table of their ids. */
public class SeveralFilesTests extends FileTestCase {
  @Test
  public void aFolderOfPartsAsHuggingFaceShipsIt() throws IOException, SQLException {
    String select = "SELECT %d AS id, [1, 2]::FLOAT[] AS v";
    Path first = parquet("set/data/train-00000-of-00002.parquet", select.formatted(1));
    Path second = parquet("set/data/train-00001-of-00002.parquet", select.formatted(2));
    for (String other : List.of("README.md", "dataset_infos.json", "banner.png", "stats.csv")) {
      file("set/" + other, "words");
    }
    Loaded loaded = Loaded.of(path("set"));
    assertThat(loaded.values("id")).containsExactly("1", "2");
    assertThat(all(first, second)).isEqualTo(loaded);

    Files.delete(second);
    assertThat(Loaded.preview(path("set"), Roles.INFERRED))
        .contains("Only 1 of the 2 parts", "Not read, unless you name them", "stats.csv", "images")
        .doesNotContain("dataset_infos");
  }

  @Test
  public void vectorsAreNumberedAcrossPartsInTheOrderOfTheirNumbers() throws IOException {
    Files.createDirectory(path("parts"));
    for (int part : new int[] {10, 2, 1}) {
      Vecs.write(path("parts/" + part + ".fvecs"), new float[][] {{part, 1}});
    }
    Loaded loaded = Loaded.of(path("parts"), Loaded.roles("row"));
    assertThat(loaded.ids()).containsExactly("0", "1", "2");
    assertThat(loaded.vector(2, "vector")).containsExactly(10, 1);
    assertThat(all(file("a.csv", "row,v\n0,[1 2]"), file("b.csv", "v,row\n[1 2],0")).values("row"))
        .containsExactly("0", "0");
  }

  @Test
  public void aRejectNamesItsPart() throws IOException {
    all(file("a.csv", "v\n[1 2]\n[3 4]\n"), file("b.csv", "v\n[1]\n"));
    assertThat(Files.readString(path("last.rejects.jsonl"))).contains("b.csv\",\"line\":2,");
  }

  @Test
  public void partsMustBeAlike() throws IOException {
    Path commas = file("a.csv", "n,v\n1.5,[1 2]\n");
    assertThatThrownBy(() -> all(commas, file("b.csv", "n;v\n1.234;[1 2]\n")))
        .hasMessageContaining("b.csv has another delimiter");
    assertThatThrownBy(() -> all(commas, jsonLines("{}"))).hasMessageContaining("several formats");
    assertThatThrownBy(() -> all(commas, commas)).hasMessageContaining("named twice");
    assertThatThrownBy(() -> Loaded.of(Files.createDirectory(path("empty"))))
        .hasMessageContaining("no file of a table");
  }

  @Test
  public void npyWithACsvOfItsIds() throws IOException {
    Path ids = file("ids.csv", "id,title\na,Bike\nb,Coat\n");
    Loaded loaded = Loaded.of(List.of(numPy(), ids), Dialect.DETECTED, Loaded.roles("id"));
    assertThat(loaded.ids()).containsExactly("a", "b");
    assertThat(loaded.vector(1, "vector")).containsExactly(3, 4);
    assertThat(Loaded.of(List.of(ids, numPy()), Dialect.DETECTED, Loaded.roles("id")))
        .isEqualTo(loaded);

    Files.move(ids, Files.createDirectory(path("both")).resolve("ids.csv"));
    Files.move(numPy(), path("both/v.npy"));
    assertThat(Loaded.of(path("both"), Loaded.roles("id"))).isEqualTo(loaded);
  }

  @Test
  public void textOfBareNumbersGoesWithTheTableBesideIt() throws IOException {
    Path labels = file("labels.csv", "id,title\na,Bike\nb,Coat\n");
    Loaded expected = all(numPy(), labels);
    for (Path vectors :
        List.of(
            file("v.csv", "1,200\n3,4\n"),
            file("v.txt", "1.0 2e2\n3 4\n"),
            file("v.tsv", "1\t200\n3\t4"),
            file("v.jsonl", "[1, 200]\n[3, 4]\n"))) {
      assertThat(all(vectors, labels).documents())
          .as("%s", vectors)
          .isEqualTo(expected.documents());
      assertThat(all(labels, vectors).documents()).isEqualTo(expected.documents());
    }
    Path rows = jsonLines("{'id': 'a', 'title': 'Bike'}", "{'id': 'b', 'title': 'Coat'}");
    assertThat(all(path("v.csv"), rows).documents()).isEqualTo(expected.documents());
    assertThat(all(path("v.jsonl"), rows).documents()).isEqualTo(expected.documents());
    Path bare = file("labels.tsv", "a\nb\n");
    assertThat(
            Loaded.of(List.of(path("v.tsv"), bare), Loaded.named("id"), Loaded.roles("id")).ids())
        .containsExactly("a", "b");

    file("both/labels.csv", Files.readString(labels));
    file("both/vectors.csv", "0,1,2,3\n1,2,3,4\n5,6,7,8\n");
    Loaded folder = Loaded.of(path("both"));
    assertThat(folder.values("title")).containsExactly("Bike", "Coat");
    assertThat(folder.vector(1, "vector")).containsExactly(5, 6, 7, 8);
  }

  @Test
  public void filesOfBareNumbersAloneAreParts() throws IOException {
    assertThat(all(file("a.csv", "0.5,2\n"), file("b.csv", "0.5,4\n")).values("row"))
        .containsExactly("0", "1");
  }

  @Test
  public void tablesWithoutACommonColumnAreNoParts() {
    assertThatThrownBy(() -> all(file("a.csv", "v\n[1 2]\n"), file("b.csv", "title\nBike\n")))
        .hasMessageContaining("no column in common");
    assertThatThrownBy(() -> all(file("a.csv", "0.5,2\n0.5,3\n"), file("b.csv", "title\nBike\n")))
        .hasMessageContaining("each vector needs one row");
  }

  @Test
  public void idsMayBeBareLinesOrAnArray() throws IOException {
    Path lines = file("ids.txt", "a\nid\n");
    assertThat(Loaded.of(List.of(numPy(), lines), Loaded.named("key"), Loaded.roles("key")).ids())
        .containsExactly("a", "id");
    assertThat(all(numPy(), file("ids.csv", "id\nid\nb\n")).values("id"))
        .containsExactly("id", "b");
    Path array = Files.write(path("ids.npy"), npy("<u2", "2,", new byte[] {7, 0, -1, -1}));
    assertThat(all(numPy(), array).values("ids")).containsExactly("7", "65535");
  }

  @Test
  public void idsThatCouldBeOutOfStepAreRefused() {
    assertThatThrownBy(() -> all(numPy(), file("ids.txt", "a\nb\n")))
        .hasMessageContainingAll("there are 2 in", "and 1 in", "give --columns");
    assertThatThrownBy(() -> all(numPy(), file("ids.txt", "17\n18\n")))
        .hasMessageContaining("--columns id");
    assertThatThrownBy(() -> all(numPy(), file("ids.csv", "id\na\nb\nc\n")))
        .hasMessageContaining("and 3 in");
  }

  @Test
  public void aBadRowOfIdsCostsOnlyItsOwnVector() throws IOException {
    Loaded loaded = all(numPy(), file("ids.csv", "id,title\na,\"Bike\nb,Coat\n"));
    assertThat(loaded.values("id")).containsExactly("b");
    assertThat(loaded.vector(0, "vector")).containsExactly(3, 4);
  }

  private static Loaded all(Path... files) throws IOException {
    return Loaded.of(List.of(files), Dialect.DETECTED, Roles.INFERRED);
  }
}
