package org.freshet.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import javax.imageio.ImageIO;
import org.freshet.bench.contender.Contender;
import org.freshet.docs.Page;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.cli.Commands;
import org.freshet.tools.io.Cache;
import org.freshet.tools.io.Vecs;
import org.junit.Before;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;
import picocli.CommandLine;

/** Whole runs on a small file of generated vectors. They check the results' sense, not speed. */
public class BenchCommandTests {
  private static final int DIMS = 64;

  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  @Before
  public void writeVectors() throws IOException {
    Random random = new Random(1);
    float[][] vectors = new float[1200][DIMS];
    for (float[] vector : vectors) {
      for (int dim = 0; dim < DIMS; dim++) {
        vector[dim] = (float) random.nextGaussian();
      }
    }
    Vecs.write(file("v.fvecs"), vectors);
  }

  @Test
  public void runGivesTablesJsonAndAPlotAndKeepsOnlyThePeersIndex() throws IOException {
    SlowSuite.only();
    JsonNode results = bench("search build bytes -c freshet,int8_hnsw --layouts loaded");
    assertAllReachedTheTarget(results.path("search"), List.of("freshet", "int8_hnsw"));
    assertThat(results.at("/search/1/ratio").asDouble()).isEqualTo(1);
    assertThat(results.at("/build/0/segments").asInt()).isGreaterThan(1);
    assertThat(results.at("/notes/int8_hnsw kernels").asText()).isEqualTo("native");
    JsonNode stock = results.at("/bytes/1");
    assertThat(stock.path("with_reranking_bytes").asInt() - stock.path("traversal_bytes").asInt())
        .isEqualTo(DIMS * Float.BYTES);
    assertThat(ImageIO.read(file("out/search-v.fvecs-loaded.png").toFile()).getWidth())
        .isPositive();
    assertThat(file("out/results.md")).content().contains("| queries/s |");

    // The recall suite rides along, since it needs the same two indexes.
    JsonNode again = bench("build recall -c freshet,int8_hnsw --no-timing --queries 40");
    assertThat(again.findValuesAsText("timed")).containsExactly("this run", "cached, default JVM");
    assertEveryFamilyWasFound(again);
  }

  @Test
  public void theManualsCommandsAreValid() throws IOException {
    List<List<String>> commands =
        Page.all().stream()
            .flatMap(page -> page.commands().stream())
            .filter(command -> command.getFirst().equals("bench"))
            .toList();
    assertThat(commands).hasSizeGreaterThan(15);
    for (List<String> command : commands) {
      BenchCommand bench = new BenchCommand(new Cache(file("cache")));
      new CommandLine(bench).parseArgs(command.stream().skip(1).toArray(String[]::new));
      assertThat(bench.chosen()).as("suites of %s", command).isNotEmpty();
    }
  }

  @Test
  public void subsetsAndStreamsKeepTheirRecall() throws IOException {
    SlowSuite.only();
    JsonNode results = bench("subsets stream -c freshet --rounds 1 --queries 40");
    assertThat(results.path("subsets")).hasSize(25);
    assertThat(results.path("subsets").findValues("recall")).allMatch(r -> r.asDouble() > 0.9);
    assertThat(results.at("/stream_iid/0/rounds").findValues("recall"))
        .hasSize(6)
        .allMatch(recall -> recall.asDouble() > 0.9);
    assertThat(results.path("staging").findValuesAsText("stages")).containsExactly("1", "5", "10");
    assertThat(results.at("/disk/0/ratio").asDouble()).isLessThan(0.7);
    assertThat(file("out/stream-v.fvecs-iid-recall.png")).isNotEmptyFile();
  }

  @Test
  public void everyContenderRunsInLuceneAndOnANode() throws IOException {
    SlowSuite.only();
    JsonNode results = bench("search rest scale --no-plots --heap 1g");
    List<String> expected = new ArrayList<>(Contender.TYPES);
    expected.add(1, "subset_knn");
    expected.removeIf(
        type ->
            results.path("notes").has(type + " on v.fvecs, single")
                && type.equals("faiss_fastscan"));
    assertAllReachedTheTarget(results.path("search"), expected);
    assertAllReachedTheTarget(
        results.path("rest_search"),
        List.of("freshet", "hnsw", "int8_hnsw", "int4_hnsw", "bbq_hnsw"));
    assertThat(results.path("scale").findValues("search_time_growth"))
        .hasSize(4)
        .allMatch(growth -> growth.asDouble() > 0);
  }

  @Test
  public void aLiveNodeIsLoadedAndSearchedBesideItsFloors() throws IOException {
    SlowSuite.only();
    JsonNode results = bench("live --heap 1g --rounds 1");
    assertThat(results.path("live_load").findValuesAsText("contender"))
        .containsExactly("freshet", "int8_hnsw", "floor: flat");
    assertThat(results.path("live_load").findValues("segments")).allMatch(n -> n.asInt() > 0);
    assertThat(results.at("/live_search/0/recall").asDouble()).isGreaterThan(0.9499);
    assertThat(results.at("/live_search/1/ratio").asDouble()).isEqualTo(1);
    assertThat(results.at("/live_search/2/contender").asText()).isEqualTo("floor: match_all");
  }

  @Test
  public void badOptionsAreRefusedBeforeAnyWork() {
    for (String options :
        List.of(
            "sprint",
            "-c faiss",
            "--recall 95",
            "--threads 0",
            "-d absent.npy",
            "--heap x",
            "--sizes 5",
            "--kinds near",
            "--percents 0",
            "-d generated-0")) {
      assertThat(execute(List.of(options.split(" ")))).as(options).isEqualTo(1);
      assertThat(file("out")).doesNotExist();
    }
  }

  private static void assertEveryFamilyWasFound(JsonNode results) {
    assertThat(results.path("recall").findValues("recall"))
        .hasSize(4 * 3 * 2)
        .allMatch(recall -> recall.asDouble() > 0.8);
    assertThat(results.path("recall").findValues("comparisons")).allMatch(n -> n.asDouble() > 0);
    assertThat(results.path("range_recall").findValues("of_ten"))
        .hasSize(4)
        .allMatch(recall -> recall.asDouble() > 0.95);
    assertThat(results.path("knn_default").findValues("stock_recall"))
        .hasSize(4)
        .allMatch(recall -> recall.asDouble() > 0.5);
    assertThat(results.has("knn_speed")).isFalse();
  }

  private static void assertAllReachedTheTarget(JsonNode rows, List<String> contenders) {
    assertThat(rows.findValuesAsText("contender")).isEqualTo(contenders);
    for (JsonNode row : rows) {
      assertThat(row.path("recall").asDouble()).as("%s", row).isGreaterThan(0.9499);
      assertThat(row.path("queries_per_second").asDouble()).as("%s", row).isPositive();
    }
  }

  private JsonNode bench(String options) throws IOException {
    List<String> arguments = new ArrayList<>(List.of(options.split(" ")));
    arguments.addAll(
        List.of("--quick", "--recall=0.95", "--threads=1", "--data=" + file("v.fvecs")));
    assertThat(execute(arguments)).isZero();
    return new ObjectMapper().readTree(file("out/results.json").toFile());
  }

  private int execute(List<String> arguments) {
    List<String> all = new ArrayList<>(arguments);
    all.add("--out=" + file("out"));
    return Commands.execute(new BenchCommand(new Cache(file("cache"))), all.toArray(String[]::new));
  }

  private Path file(String name) {
    return temporary.getRoot().toPath().resolve(name);
  }
}
