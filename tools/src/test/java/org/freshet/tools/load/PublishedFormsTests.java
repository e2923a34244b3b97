package org.freshet.tools.load;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_32LE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.freshet.tools.table.Table.Dialect;
import org.junit.Test;

/** Embeddings as data sets, databases and services publish them. */
public class PublishedFormsTests extends FileTestCase {
  private final Random random = new Random(System.getProperty("tests.seed", "1").hashCode());

  @Test
  public void hdf5AsAnnBenchmarksShipsIt() throws IOException {
    Path file =
        hdf5(
            "sift.hdf5",
            "euclidean",
            Map.of(
                "train", new float[][] {{1, 200}, {3, 4}},
                "test", new float[][] {{5, 6}, {7, 8}},
                "neighbors", new int[][] {{1, 0}, {1, 0}},
                "distances", new float[][] {{1, 2}, {3, 4}}));
    Loaded loaded = Loaded.of(file);
    assertThat(loaded.documents()).isEqualTo(Loaded.of(numPy()).documents());
    assertThat(loaded.field("vector").path("similarity").asText()).isEqualTo("l2_norm");
    assertThat(Loaded.preview(file, Roles.INFERRED)).contains("Reading [train] and not", "l2_norm");
    assertThat(Loaded.of(gzip(file))).isEqualTo(loaded);
    assertThat(
            Loaded.of(file, new Dialect(null, null, null, null, null, "test")).vector(1, "vector"))
        .containsExactly(7, 8);
    assertThatThrownBy(() -> Loaded.of(file("a.h5", "words")))
        .hasMessageContaining("cannot be read as HDF5");
  }

  @Test
  public void theArraysOfALongHdf5FileStayInStep() throws IOException {
    float[][] vectors = new float[700][1000];
    long[] ids = random.longs(vectors.length).toArray();
    for (int row = 0; row < vectors.length; row++) {
      vectors[row][999] = row;
    }
    Loaded loaded =
        Loaded.of(hdf5("a.h5", null, Map.of("emb", vectors, "id", ids)), Loaded.roles("id"));
    for (int row = 0; row < vectors.length; row++) {
      assertThat(loaded.vector(row, "emb")[999]).isEqualTo(row);
      assertThat(loaded.ids().get(row)).isEqualTo(Long.toString(ids[row]));
    }
  }

  @Test
  public void anHdf5FileThatIsCutShortIsRefused() throws IOException {
    byte[] whole =
        Files.readAllBytes(hdf5("a.h5", null, Map.of("v", new float[][] {{1, 2}, {3, 4}})));
    for (int length = whole.length - 1; length >= 0; length -= 7) {
      Path cut = Files.write(path("cut.h5"), Arrays.copyOf(whole, length));
      assertThatThrownBy(() -> Loaded.of(cut), "%d bytes", length)
          .hasMessageContaining("cannot be read as HDF5");
    }
  }

  @Test
  public void theStringsOfAnHdf5File() throws IOException {
    Map<String, Object> arrays =
        Map.of("v", new float[][] {{1, 2}, {3, 4}}, "name", new String[] {"Café", "x"});
    assertThat(Loaded.of(hdf5("a.h5", null, arrays)).values("name")).containsExactly("Café", "x");
  }

  @Test
  public void npzWithIdsAndLabels() throws IOException {
    byte[] longs = ByteBuffer.allocate(16).putLong(9007199254740993L).putLong(-1).array();
    byte[] days = ByteBuffer.allocate(16).putLong(1).putLong(Long.MIN_VALUE).array();
    Path file =
        npz(
            "a.npz",
            Map.of(
                "emb", npy("<f4", "2, 2", bytes(LITTLE_ENDIAN, 0.5f, 2, 3, 4)),
                "ids", npy(">i8", "2,", longs),
                "day", npy(">M8[D]", "2,", days),
                "name", npy("<U2", "2,", "é\0ab".getBytes(UTF_32LE)),
                "mean", npy("<f4", "3,", bytes(LITTLE_ENDIAN, 1, 2, 3)),
                "pickled", npy("|O", "2,", new byte[9])));
    Loaded loaded = Loaded.of(file, Loaded.roles("ids"));
    assertThat(loaded.ids()).containsExactly("9007199254740993", "-1");
    assertThat(loaded.values("name")).containsExactly("é", "ab");
    assertThat(loaded.values("day")).containsExactly("1970-01-02T00:00:00Z", null);
    assertThat(loaded.vector(0, "emb")).containsExactly(0.5f, 2);
    assertThat(Loaded.preview(file, Roles.INFERRED))
        .contains("and not [mean]", "Not read: [pickled]", "astype(str)");
    assertThat(Loaded.of(npz("b.npz", Map.of("arr_0", Files.readAllBytes(numPy())))))
        .isEqualTo(Loaded.of(numPy()));
  }

  @Test
  public void aVectorInBase64OfEitherByteOrder() throws IOException {
    for (int round = 0; round < 40; round++) {
      float[] vector = new float[random.nextInt(16, 400)];
      for (int dim = 0; dim < vector.length; dim++) {
        vector[dim] = round % 4 < 2 ? (float) random.nextGaussian() / 20 : random.nextInt(256);
      }
      String text = base64(bytes(round % 2 == 0 ? LITTLE_ENDIAN : BIG_ENDIAN, vector));
      assertThat(Loaded.of(jsonLines("{'v':'" + text + "'}")).vector(0, "v")).isEqualTo(vector);
    }
    assertThat(csv("id,v\n1," + base64(bytes(LITTLE_ENDIAN, 0.1f, 0.2f, 0.3f))).vector(0, "v"))
        .containsExactly(0.1f, 0.2f, 0.3f);
  }

  @Test
  public void base64OfAnythingElseIsNoVector() throws IOException {
    ByteBuffer doubles = ByteBuffer.allocate(8 * 64).order(LITTLE_ENDIAN);
    random.doubles(64).forEach(doubles::putDouble);
    Path file = jsonLines("{'w':'%s','v':[1,2]}".formatted(base64(doubles.array())));
    assertThat(Loaded.of(file).values("w")).containsExactly(base64(doubles.array()));
    assertThatThrownBy(() -> Loaded.of(file, Loaded.roles(null, "w")))
        .hasMessageContaining("base64 should hold 32-bit floats");
  }

  @Test
  public void pgvectorsSparseForm() throws IOException {
    Path file = file("a.tsv", "id\tv\n1\t{1:1,3:2.5e-1}/5\n2\t{9:1}/5\n3\t{}/5\n");
    Loaded loaded = Loaded.of(file);
    assertThat(loaded.type("v")).isEqualTo("stream_sparse_vector");
    assertThat(loaded.json("v")).containsExactly("{'1':1.0,'3':0.25}");
    assertThat(String.join("\n", loaded.rejects())).contains("position up to 5", "no vector");
    assertThat(Loaded.of(file, Loaded.roles(null, "v"))).isEqualTo(loaded);
  }

  @Test
  public void parquetStringsStoredAsPlainBytesAreUtf8() throws IOException, SQLException {
    String select =
        "SELECT encode('é1') AS id, encode('Café table') AS title, from_hex('ff00') AS hash, from_hex('%s') AS v";
    Path file =
        parquet(
            "a.parquet", select.formatted(HexFormat.of().formatHex(bytes(LITTLE_ENDIAN, 1, 2))));
    Roles roles = new Roles("id", null, List.of("v"), List.of("title"), List.of(), Map.of(), null);
    Loaded loaded = Loaded.of(file, roles);
    assertThat(loaded.ids()).containsExactly("é1");
    assertThat(loaded.values("title")).containsExactly("Café table");
    assertThat(loaded.type("hash")).isEqualTo("binary");
    assertThat(loaded.vector(0, "v")).containsExactly(1, 2);
    assertThat(loaded.vector(0, "title_vector"))
        .isEqualTo(
            Loaded.of(file("a.csv", "id,title,v\n1,Café table,[1 2]"), roles)
                .vector(0, "title_vector"));
  }

  @Test
  public void pandasToJsonInEachOrient() throws IOException {
    Loaded records = json("[{'title':'Bike','n':1,'v':[1,2]},{'title':'Coat','v':[3,4]}]");
    for (String frame :
        List.of(
            "{'title':{'0':'Bike','1':'Coat'},'n':{'0':1,'1':null},'v':{'0':[1,2],'1':[3,4]}}",
            "{'0':{'title':'Bike','n':1,'v':[1,2]},'1':{'title':'Coat','n':null,'v':[3,4]}}",
            "{'columns':['title','n','v'],'index':[0,1],'data':[['Bike',1,[1,2]],['Coat',null,[3,4]]]}",
            "{'schema':{},'data':[{'title':'Bike','n':1,'v':[1,2]},{'title':'Coat','v':[3,4]}]}",
            "{'title':['Bike','Coat'],'n':[1,null],'v':[[1,2],[3,4]]}")) {
      assertThat(json(frame)).as(frame).isEqualTo(records);
    }
  }

  @Test
  public void theLabelsOfAFramesRowsAreKept() throws IOException {
    for (String frame :
        List.of(
            "{'title':{'a':'Bike','b':'Coat'},'v':{'a':[1,2],'b':[3,4]}}",
            "{'a':{'title':'Bike','v':[1,2]},'b':{'title':'Coat','v':[3,4]}}")) {
      assertThat(json(frame).values("index")).containsExactly("a", "b");
      assertThat(json(frame).values("title")).containsExactly("Bike", "Coat");
    }
    assertThat(json("{'v':{'1':[1,2],'0':[3,4],'7':[5,6]}}").values("index"))
        .containsExactly("1", "0", "7");
  }

  @Test
  public void aLoneObjectThatIsNoFrameIsOneRow() throws IOException {
    for (String row :
        List.of(
            "{'doc':{'v':[1,2]}}",
            "{'v':[1,2],'by':[{'n':1},{'n':2}]}",
            "{'a':{'v':[1,2]},'b':{'n':1}}")) {
      assertThat(Stream.of(json(row).documents().size(), json(row).rejects().size()))
          .containsExactly(1, 0);
    }
  }

  private Loaded json(String text) throws IOException {
    return Loaded.of(file("a.json", text.replace('\'', '"')));
  }

  private static String base64(byte[] bytes) {
    return Base64.getEncoder().encodeToString(bytes);
  }
}
