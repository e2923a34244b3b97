package org.freshet.tools.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.Test;

/**
 * The items of lists and the members of objects are typed as columns are, and keep their values.
 */
public class ListsAndObjectsTests extends FileTestCase {
  private static final String EIGHT = "[0.1, 2, 3, 4, 5, 6, 7, 8]";

  private final Random random = new Random(System.getProperty("tests.seed", "1").hashCode());

  @Test
  public void aListOfLongIdsStaysExact() throws IOException {
    Path file = jsonLines("{'refs':[9007199254740993,5],'v':[1,2,3]}", "{'refs':[7],'v':[4,5,6]}");
    assertThat(Loaded.of(file).type("refs")).isEqualTo("long");
    assertThat(Loaded.of(file).json("refs")).containsExactly("[9007199254740993,5]", "[7]");
    assertThat(Loaded.of(file, Loaded.typed("refs", Type.KEYWORD)).json("refs"))
        .containsExactly("['9007199254740993','5']", "['7']");
    assertThat(Loaded.of(jsonLines("{'refs':[16777217,5,6],'v':[1,2,3]}")).type("refs"))
        .isEqualTo("long");
  }

  @Test
  public void aLongIdAmongFractionsIsNotRounded() throws IOException {
    Loaded loaded = Loaded.of(jsonLines("{'n':1.5,'v':[1,2]}", "{'n':9007199254740993,'v':[1,2]}"));
    assertThat(loaded.rejects()).singleElement().asString().contains("2: ", "more digits");
  }

  @Test
  public void aMemberWithAFractionFurtherDownIsADouble() throws IOException {
    Path file = jsonLines("{'o':{'stars':4},'v':[1,2,3]}", "{'o':{'stars':4.5},'v':[4,5,6]}");
    assertThat(Loaded.of(file).type("o.stars")).isEqualTo("double");
    assertThat(Loaded.of(file).json("o")).containsExactly("{'stars':4.0}", "{'stars':4.5}");
    assertThat(Loaded.of(file, Loaded.typed("O.Stars", Type.KEYWORD)).json("o"))
        .containsExactly("{'stars':'4'}", "{'stars':'4.5'}");
  }

  @Test
  public void aLaterLoadAddsMembersAndCutsNoFraction() throws IOException {
    Loaded first = Loaded.of(jsonLines("{'o':{'p':{'stars':4}},'v':[1,2]}"));
    Loaded second =
        first.then(
            jsonLines("{'O':{'p':{'stars':4.5}},'v':[1,2]}", "{'O':{'p':{'new':true}},'v':[1,2]}"));
    assertThat(second.rejects()).singleElement().asString().contains("[O.p.stars]: [4.5] does not");
    assertThat(second.json("o")).containsExactly("{'p':{'new':true}}");
    assertThat(Mappings.fields(second.mapping())).containsOnlyKeys("o", "o.p", "o.p.new");
  }

  @Test
  public void aColumnThatBeginsBeyondTheSurveyLosesNoFraction() throws IOException {
    String vector = "'v':'[" + "1 ".repeat(4000) + "]'}\n";
    Path file =
        jsonLines(("{" + vector).repeat(501), "{'o':{'n':4}," + vector, "{'o':{'n':4.5}," + vector);
    assertThat(Loaded.of(file).rejects()).singleElement().asString().contains("[o.n]: [4.5]");
    Loaded typed = Loaded.of(file, Loaded.typed("o.n", Type.DOUBLE));
    assertThat(typed.type("o.n")).isEqualTo("double");
    assertThat(typed.json("o")).endsWith("{'n':4.0}", "{'n':4.5}");
  }

  @Test
  public void coordinatesSizesAndTokensBesideAVectorArePlainNumbers() throws IOException {
    Loaded loaded =
        Loaded.of(
            jsonLines(
                "{'place':[4.9,52.4],'size':[0,0],'tokens':[101,2054,2003,1,2,3,4,102],'v':%s}"
                    .formatted(EIGHT)));
    assertThat(Stream.of("place", "size", "tokens", "v").map(loaded::type))
        .containsExactly("double", "long", "long", "stream_vector");
    assertThat(loaded.json("place")).containsExactly("[4.9,52.4]");
    assertThat(loaded.json("size")).containsExactly("[0,0]");
  }

  @Test
  public void aParquetListOfInt64IsALong() throws IOException, SQLException {
    String select =
        "SELECT n::BIGINT[] AS n, [0.5, 1]::FLOAT[] AS v, 12345678901234567::DECIMAL(20, 0) AS big"
            + " FROM (VALUES ([1, 2, 3]), ([NULL, 1]), ([4])) t(n)";
    Loaded loaded = Loaded.of(parquet("a.parquet", select));
    assertThat(loaded.type("n")).isEqualTo("long");
    assertThat(loaded.json("n")).containsExactly("[1,2,3]", "[null,1]", "[4]");
    assertThat(loaded.json("big")).containsOnly("12345678901234567");
  }

  @Test
  public void aVectorWithinAnObjectIsLoadedByItsPath() throws IOException, SQLException {
    Path json = jsonLines("{'id':1,'doc':{'v':[0.1,0.2,0.3]}}");
    Path struct = parquet("a.parquet", "SELECT 1 AS id, {'v': [0.1, 0.2, 0.3]::FLOAT[]} AS doc");
    for (Path file : List.of(json, struct)) {
      Loaded loaded = Loaded.of(file);
      assertThat(loaded.type("doc.v")).isEqualTo("stream_vector");
      assertThat(loaded.vector(0, "doc/v")).containsExactly(0.1f, 0.2f, 0.3f);
      assertThat(Loaded.of(file, Loaded.roles(null, "doc.v"))).isEqualTo(loaded);
      assertThat(loaded.then(file).documents()).isEqualTo(loaded.documents());
    }
  }

  @Test
  public void numbersInQuotesAreAVectorOnlyIfTheUserSaysSo() throws IOException {
    Path file = jsonLines("{'v':['0.5','2']}");
    assertThatThrownBy(() -> Loaded.of(file))
        .hasMessageContaining("In [v], line 1: the numbers are in quotes");
    assertThat(Loaded.of(file, Loaded.roles(null, "v")).vector(0, "v")).containsExactly(0.5f, 2);
  }

  @Test
  public void openAisBatchOutput() throws IOException {
    Path file =
        jsonLines(
            "{'id':'batch_req_1','custom_id':'a','response':{'status_code':200,'body':{'data':"
                + "[{'object':'embedding','index':0,'embedding':[0.1,0.2,0.3]}]}},'error':null}",
            "{'id':'batch_req_2','custom_id':'b','response':null,'error':{'code':'expired'}}");
    Loaded loaded = Loaded.of(file, Loaded.roles("custom_id", "response.body.data[0].embedding"));
    assertThat(loaded.ids()).containsExactly("a");
    assertThat(loaded.type("response.body.data")).isEqualTo("object");
    assertThat(loaded.vector(0, "response/body/data/0/embedding"))
        .containsExactly(0.1f, 0.2f, 0.3f);
    assertThat(loaded.rejects()).singleElement().asString().contains("2: ", "no vector");
    assertThat(Loaded.of(file, Loaded.roles("custom_id"))).isEqualTo(loaded);
  }

  @Test
  public void severalObjectsWithAVectorEachAreNested() throws IOException {
    Loaded loaded =
        Loaded.of(jsonLines("{'chunks':[{'v':[1,2]},{'v':[3,4]}],'by':[{'n':'a'},{'n':'b'}]}"));
    assertThat(Stream.of("chunks", "chunks.v", "by").map(loaded::type))
        .containsExactly("nested", "stream_vector", "object");
    assertThat(loaded.vector(0, "chunks/1/v")).containsExactly(3, 4);
    assertThat(loaded.then(jsonLines("{'chunks':[{'v':[1,2],'page':1}]}")).type("chunks"))
        .isEqualTo("nested");
    assertThatThrownBy(() -> Loaded.of(jsonLines("{'v':[[1,2],[3,4]]}")))
        .hasMessageContaining("holds several vectors");
  }

  @Test
  public void membersCanBeTheIdTheTimeAndLeftOut() throws IOException {
    Path file = jsonLines("{'m':{'key':'a','at':'2024-03-01','raw':{'x':1}},'note':'b','v':[1,2]}");
    Roles roles =
        new Roles(
            "m.key",
            "m.at",
            List.of(),
            List.of(),
            List.of(),
            Map.of(),
            null,
            List.of("m.raw,note", "m.at"),
            List.of(),
            null);
    Loaded loaded = Loaded.of(file, roles);
    assertThat(loaded.ids()).containsExactly("a");
    assertThat(loaded.values("@timestamp")).containsExactly("2024-03-01T00:00:00Z");
    assertThat(loaded.json("m")).containsExactly("{'key':'a'}");
    assertThat(Mappings.fields(loaded.mapping())).containsOnlyKeys("m", "m.key", "v", "@timestamp");
  }

  @Test
  public void anObjectWithDataForNamesIsOneField() throws IOException {
    String counts =
        IntStream.range(0, 2000).mapToObj("'w%d':1"::formatted).collect(Collectors.joining(","));
    Loaded loaded = Loaded.of(jsonLines("{'counts':{" + counts + "},'v':[1,2]}"));
    assertThat(Mappings.fields(loaded.mapping())).containsOnlyKeys("counts", "v");
    assertThat(loaded.type("counts")).isEqualTo("flattened");
    assertThat(loaded.json("counts")).containsExactly("{" + counts + "}");
  }

  @Test
  public void randomTreesArriveAsTheyWere() throws IOException {
    for (int round = 0; round < 60; round++) {
      Supplier<Object> shape = shape(3);
      List<String> lines = new ArrayList<>();
      List<JsonNode> expected = new ArrayList<>();
      for (int row = 0; row < 5; row++) {
        String tree = Loaded.JSON.writeValueAsString(shape.get());
        lines.add("{'x':%s,'v':%s}".formatted(tree, EIGHT));
        expected.add(Loaded.JSON.readTree(tree));
      }
      Loaded loaded = Loaded.of(jsonLines(lines.toArray(String[]::new)));
      assertThat(loaded.documents().stream().map(document -> document.get("x")).toList())
          .as("%s", lines)
          .isEqualTo(expected);
    }
  }

  /** Makes values of one random structure. */
  private Supplier<Object> shape(int depth) {
    switch (random.nextInt(depth == 0 ? 4 : 8)) {
      case 0:
        return () -> random.nextLong() >> random.nextInt(64);
      case 1:
        return () -> Math.scalb(random.nextGaussian(), random.nextInt(-80, 80));
      case 2:
        return random::nextBoolean;
      case 3:
        return () -> List.of("007", "1,5", "a b", "true", "12").get(random.nextInt(5));
      case 4, 5:
        Supplier<Object> item = shape(depth - 1);
        return () -> Stream.generate(item).limit(1 + random.nextInt(4)).toList();
      default:
        List<Supplier<Object>> members = Stream.generate(() -> shape(depth - 1)).limit(3).toList();
        return () -> {
          Map<String, Object> object = new LinkedHashMap<>();
          random.ints(3, 0, 3).forEach(i -> object.put("m" + i, members.get(i).get()));
          return object;
        };
    }
  }
}
