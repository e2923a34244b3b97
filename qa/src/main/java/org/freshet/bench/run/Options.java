package org.freshet.bench.run;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.measure.Pace;
import org.freshet.tools.data.Similarity;
import org.freshet.tools.node.LocalNode;
import picocli.CommandLine.Option;

/** The command line's options. Where one is absent, each suite supplies its own default. */
public final class Options {
  /** The ways in which subsets are drawn. */
  public static final List<String> SUBSET_KINDS =
      List.of("random", "category", "far", "remote", "time");

  /** A kind that is drawn only when it is asked for. */
  public static final String TENANT = "tenant";

  private static final int QUICK_VECTORS = 20_000;
  private static final int QUICK_QUERIES = 300;
  private static final int MIN_VECTORS = 100;

  @Option(
      names = {"-d", "--data"},
      split = ",",
      paramLabel = "SET",
      description =
          "wordnet, fashion, phrases, phrases-in-order, phrases-byte, phrases-bit, generated, generated-DIMS, or a .fvecs or .npy file.")
  List<String> data;

  @Option(
      names = "--similarity",
      paramLabel = "NAME",
      description = "For a file: cosine (default), l2_norm or max_inner_product.")
  Similarity similarity = Similarity.COSINE;

  @Option(names = "--limit", paramLabel = "N", description = "Index only the first N vectors.")
  Integer limit;

  @Option(names = "--queries", paramLabel = "N", description = "Use only the first N queries.")
  Integer queries;

  @Option(
      names = {"-c", "--contenders"},
      split = ",",
      paramLabel = "NAME",
      description = {
        "freshet (searched by knn), subset_knn (the same index, by a target recall);",
        "the stock types hnsw, int8_hnsw, int4_hnsw, bbq_hnsw;",
        "the peers bbq_disk, jvector, jvector_pq, faiss_fastscan.",
        "Options follow colons: freshet:type=lvq_graph:bits=8."
      })
  List<String> contenders;

  @Option(
      names = "--layouts",
      split = ",",
      paramLabel = "NAME",
      description =
          "staged (ten segments), loaded (those that a load leaves), single (one), sorted (a load, by tenant).")
  List<Layout> layouts;

  @Option(
      names = "--sizes",
      split = ",",
      paramLabel = "N",
      description = "For scale: the numbers of vectors.")
  List<Integer> sizes;

  @Option(
      names = "--kinds",
      split = ",",
      paramLabel = "NAME",
      description = "For subsets: any of random, category, far, remote, time, tenant.")
  List<String> kinds;

  @Option(
      names = "--percents",
      split = ",",
      paramLabel = "P",
      description = "For subsets: the percentages of the index that they keep.")
  List<Double> percents;

  @Option(names = "--recall", split = ",", paramLabel = "R", description = "Recalls to compare at.")
  List<Double> recalls;

  @Option(
      names = "--threads",
      split = ",",
      paramLabel = "N",
      description = "Searching threads (default: one, then one a core).")
  List<Integer> threads;

  @Option(names = "--rounds", paramLabel = "N", description = "Timings of a search (default: 9).")
  Integer rounds;

  @Option(names = "--builds", paramLabel = "N", description = "Timings of a build (default: 1).")
  int builds = 1;

  @Option(names = "--rebuild", description = "Build the peers' cached indexes again.")
  boolean rebuild;

  @Option(
      names = "--quick",
      description = "One segment of 20,000 WordNet vectors, and fewer queries and timings.")
  boolean quick;

  @Option(names = "--no-plots", description = "Skip the sweeps that only the plots need.")
  boolean noPlots;

  @Option(names = "--no-timing", description = "For recall: skip all that is tuned and timed.")
  boolean noTiming;

  @Option(names = "--avx2", description = "Limit the JVMs and the native kernels to AVX2.")
  boolean avx2;

  @Option(
      names = "--jvm-option",
      paramLabel = "OPTION",
      description = "An option for every measured JVM, the node included.")
  List<String> jvmOptions = new ArrayList<>();

  @Option(names = "--heap", paramLabel = "SIZE", description = "The node's heap (default: 4g).")
  String heap = "4g";

  @Option(
      names = "--out",
      paramLabel = "FOLDER",
      description = "Where results go (default: target/bench).")
  Path out;

  /** Refuses bad values now, rather than an hour into the run. */
  void validate() {
    atLeast("--limit", limit, MIN_VECTORS);
    atLeast("--queries", queries, 1);
    atLeast("--rounds", rounds, 1);
    atLeast("--builds", builds, 1);
    threads().forEach(count -> atLeast("--threads", count, 1));
    for (double recall : recalls()) {
      if (!(recall > 0 && recall <= 1)) {
        throw new IllegalArgumentException(
            "--recall must be above 0 and at most 1 but was " + recall);
      }
    }
    sizes(List.of()).forEach(size -> atLeast("--sizes", size, MIN_VECTORS));
    for (double percent : percents()) {
      if (!(percent > 0 && percent <= 100)) {
        throw new IllegalArgumentException(
            "--percents must be above 0 and at most 100 but was " + percent);
      }
    }
    if (!kinds().stream().allMatch(kind -> SUBSET_KINDS.contains(kind) || kind.equals(TENANT))) {
      throw new IllegalArgumentException(
          "--kinds must be among " + SUBSET_KINDS + " or " + TENANT + " but was " + kinds);
    }
    contenders(List.of());
    LocalNode.builder().heap(heap);
    if (avx2 && !List.of("amd64", "x86_64").contains(System.getProperty("os.arch"))) {
      throw new IllegalArgumentException("--avx2 needs an x86-64 machine");
    }
  }

  /** The contenders that were asked for, or else these. */
  public List<Contender> contenders(List<String> defaults) {
    return orElse(contenders, defaults).stream().map(Contender::parse).toList();
  }

  /** The layouts that were asked for, or else all that there is time for. */
  public List<Layout> layouts() {
    return layouts(List.of(Layout.STAGED, Layout.LOADED, Layout.SINGLE));
  }

  /** The layouts that were asked for, or else these; in a quick run, one segment. */
  public List<Layout> layouts(List<Layout> defaults) {
    return orElse(layouts, quick ? List.of(Layout.SINGLE) : defaults);
  }

  /** The numbers of vectors that were asked for, or else these, in rising order. */
  public List<Integer> sizes(List<Integer> defaults) {
    return orElse(sizes, defaults).stream().sorted().toList();
  }

  /** The kinds of subset that were asked for, or else all. */
  public List<String> kinds() {
    return orElse(kinds, SUBSET_KINDS);
  }

  /** The sizes of subset that were asked for; empty if each kind is to have its own. */
  public List<Double> percents() {
    return orElse(percents, List.of());
  }

  /** The recalls that were asked for, or else these. */
  public List<Double> recalls(Double... defaults) {
    return orElse(recalls, List.of(defaults));
  }

  /** The numbers of searching threads that were asked for, or else one, and one a core. */
  public List<Integer> threads() {
    return orElse(threads, List.of(1, Runtime.getRuntime().availableProcessors()));
  }

  public Pace pace() {
    return quick
        ? new Pace(Duration.ofSeconds(2), Duration.ofMillis(100), rounds == null ? 3 : rounds, 2)
        : new Pace(Duration.ofSeconds(3), Duration.ofMillis(200), rounds == null ? 9 : rounds, 3);
  }

  public int builds() {
    return builds;
  }

  public boolean plots() {
    return !noPlots;
  }

  public boolean timing() {
    return !noTiming;
  }

  public boolean quick() {
    return quick;
  }

  public String nodeHeap() {
    return heap;
  }

  /** The options that the user has chosen for every measured JVM. */
  public List<String> jvmOptions() {
    // Elasticsearch's native kernels do not look at the JVM's flag, but have a switch of their own.
    Stream<String> limits =
        avx2 ? Stream.of("-XX:UseAVX=2", "-Des.vec_caps_override=1") : Stream.empty();
    return Stream.concat(limits, jvmOptions.stream()).toList();
  }

  /** The names of the data sets that were asked for, or else these. */
  public List<String> data(List<String> defaults) {
    return orElse(data, quick ? List.of("wordnet") : defaults);
  }

  /** The number of vectors that was asked for, or else this. */
  public int limitOr(int otherwise) {
    if (limit != null) {
      return limit;
    }
    return quick ? QUICK_VECTORS : otherwise;
  }

  int queries() {
    if (queries != null) {
      return queries;
    }
    return quick ? QUICK_QUERIES : Integer.MAX_VALUE;
  }

  private static <T> List<T> orElse(List<T> given, List<T> defaults) {
    return (given == null ? defaults : given).stream().distinct().toList();
  }

  private static void atLeast(String option, Integer value, int min) {
    if (value != null && value < min) {
      throw new IllegalArgumentException(option + " must be at least " + min + " but was " + value);
    }
  }
}
