package org.freshet.bench.run;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.DiskBbqContender;
import org.freshet.bench.contender.Layout;
import org.freshet.bench.contender.LuceneContender;
import org.freshet.bench.measure.Engine;
import org.freshet.bench.measure.Fork;
import org.freshet.bench.measure.ForkedEngine;
import org.freshet.bench.report.Report;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Datasets;
import org.freshet.tools.data.Similarity;
import org.freshet.tools.io.Cache;
import org.freshet.tools.node.Artifacts;
import org.freshet.tools.node.LocalNode;

/** What the suites of one run share: options, data, indexes and the report. */
public final class Run implements Closeable {
  /** The data sets of a suite that has no reason to choose others. */
  public static final List<String> REAL_DATA = List.of("wordnet", "fashion");

  private static final List<String> NAMED_DATA =
      List.of(
          "wordnet",
          "fashion",
          "phrases",
          "phrases-in-order",
          "phrases-byte",
          "phrases-bit",
          "generated");

  private static final Pattern PROJECTED = Pattern.compile("generated-([1-9]\\d{0,3})");
  private static final int GENERATED_VECTORS = 1_000_000;

  /** A build runs alone. Other JVMs run side by side, and each takes all the heap that it may. */
  private static final int BUILD_HEAP_PERCENT = 50;

  private static final int SHARED_HEAP_PERCENT = 7;

  private final Options options;
  private final Report report;
  private final Datasets datasets;
  private final Fork.Jvm jvm;
  private final Indexes indexes;
  private final Map<String, Dataset> loaded = new HashMap<>();
  private final Map<String, String> kernels = new HashMap<>();

  /** Checks the options and starts the report. */
  public Run(Options options, Cache cache, String commandLine) throws IOException {
    options.validate();
    for (String name : options.data(List.of())) {
      if (!NAMED_DATA.contains(name)
          && !isMadeToSize(name)
          && !Files.isRegularFile(Path.of(name))) {
        throw new IllegalArgumentException(
            "--data must be a file, generated-DIMS or one of "
                + NAMED_DATA
                + " but was ["
                + name
                + "]");
      }
    }
    this.options = options;
    report =
        new Report(options.out == null ? Artifacts.home().resolve("target/bench") : options.out);
    datasets = new Datasets(cache);
    Path log = Files.writeString(report.folder().resolve("jvms.log"), "");
    jvm = Machine.jvm(options, cache, log, SHARED_HEAP_PERCENT);
    indexes = new Indexes(options, Machine.jvm(options, cache, log, BUILD_HEAP_PERCENT), cache);
    report.note("command", "`" + commandLine + "`");
    report.note("machine", Machine.describe());
    report.note("Elasticsearch", Artifacts.elasticsearchVersion());
  }

  public Options options() {
    return options;
  }

  public Report report() {
    return report;
  }

  public Datasets datasets() {
    return datasets;
  }

  public Indexes indexes() {
    return indexes;
  }

  /** The data sets that were asked for, or else these. */
  public List<Dataset> data(List<String> defaults) throws IOException {
    return data(defaults, GENERATED_VECTORS);
  }

  /** The same, where {@code generated-DIMS} has this many vectors unless there is a limit. */
  public List<Dataset> data(List<String> defaults, int generated) throws IOException {
    List<Dataset> result = new ArrayList<>();
    for (String name : options.data(defaults)) {
      String key = isMadeToSize(name) ? name + "/" + generated : name;
      if (!loaded.containsKey(key)) {
        Dataset data =
            load(name, generated)
                .firstQueries(options.queries())
                .head(options.limitOr(Integer.MAX_VALUE));
        loaded.put(key, data);
        report.note(
            data.name(),
            String.format(
                Locale.ROOT,
                "%,d vectors of %d dimensions, %s, %,d queries",
                data.size(),
                data.dims(),
                data.similarity(),
                data.queries().length));
      }
      result.add(loaded.get(key));
    }
    return result;
  }

  /** Whether a data set of this name is generated in whatever size is wanted. */
  public static boolean isMadeToSize(String name) {
    return PROJECTED.matcher(name).matches();
  }

  /** Those contenders that can index this data; the report says why the others cannot. */
  public <C extends Contender> List<C> able(List<C> contenders, Dataset data, Layout layout)
      throws IOException {
    List<C> able = new ArrayList<>();
    for (C contender : contenders) {
      Optional<String> objection = contender.objection(data, layout);
      if (objection.isPresent()) {
        report.note(
            contender.name() + " on " + data.name() + ", " + layout,
            "left out, " + objection.get());
      } else {
        able.add(contender);
      }
    }
    return able;
  }

  /** Those contenders that a benchmark's node can hold; the report says why the others are not. */
  public List<LuceneContender> onNode(List<Contender> contenders) throws IOException {
    List<LuceneContender> able = new ArrayList<>();
    for (Contender contender : contenders) {
      if (contender instanceof DiskBbqContender) {
        report.note(contender.name() + " over REST", "left out, a node needs a licence for it");
      } else if (contender.spec().options().containsKey("element_type")) {
        report.note(
            contender.name() + " over REST", "left out, element types are measured only in Lucene");
      } else if (contender instanceof LuceneContender format) {
        able.add(format);
      } else {
        report.note(contender.name() + " over REST", "left out, it does not run on a node");
      }
    }
    return able;
  }

  /** The indexes of those contenders that can index this data. */
  public List<BuiltIndex> build(List<Contender> contenders, Dataset data, Layout layout)
      throws IOException {
    return build(contenders, data, layout, false);
  }

  /** The same, from builds whose heap is sampled if {@code watchHeap} is set. */
  public List<BuiltIndex> build(
      List<Contender> contenders, Dataset data, Layout layout, boolean watchHeap)
      throws IOException {
    List<Contender> able = able(contenders, data, layout);
    for (Contender contender : able) {
      noteKernels(contender);
    }
    return indexes.get(able, data, layout, watchHeap);
  }

  /** Opens an index, with its data set's queries, in a JVM of its own. */
  public Engine open(BuiltIndex index) throws IOException {
    // Only serializable values may be captured.
    Contender contender = index.contender();
    String folder = index.folder().toString();
    Similarity similarity = index.data().similarity();
    float[][] queries = index.data().queries();
    return new ForkedEngine(
        fork(
            () -> {
              contender.loadKernels();
              return contender.open(Path.of(folder), similarity, queries);
            }));
  }

  /** Makes an object in a JVM of its own, with the options of this run. */
  public <S> Fork<S> fork(Fork.Factory<S> factory) throws IOException {
    return Fork.start(jvm, factory);
  }

  /** Starts a node with the plugin and the options of this run. */
  public LocalNode startNode() throws IOException {
    return startNode(options.nodeHeap());
  }

  /** The same with a heap of the given size. */
  public LocalNode startNode(String heap) throws IOException {
    LocalNode.Builder builder = LocalNode.builder().heap(heap);
    options.jvmOptions().forEach(builder::jvmOption);
    LocalNode node = builder.start();
    if (!node.log().contains("Using native vector library")) {
      node.close();
      throw new IOException("the node's native vector kernels are off, so stock would be too slow");
    }
    report.note("node", heap + " heap, native kernels on");
    report.note("freshet kernels on the node", node.kernels().orElse("not logged"));
    return node;
  }

  @Override
  public void close() throws IOException {
    indexes.close();
  }

  private void noteKernels(Contender contender) throws IOException {
    String type = contender.spec().type();
    if (!kernels.containsKey(type)) {
      try (Fork<Contender> fork = Fork.start(jvm, () -> contender)) {
        kernels.put(type, fork.call(Contender::loadKernels));
      }
      report.note(type + " kernels", kernels.get(type));
    }
  }

  private Dataset load(String name, int generated) throws IOException {
    Matcher projected = PROJECTED.matcher(name);
    if (projected.matches()) {
      return datasets.generated(
          options.limitOr(generated), Integer.parseInt(projected.group(1)), options.queries());
    }
    return switch (name) {
      case "wordnet" -> datasets.wordNet();
      case "fashion" -> datasets.fashion();
      case "phrases" -> datasets.phrases();
      case "phrases-in-order" -> datasets.phrases().byCategory();
      case "phrases-byte" -> datasets.phrasesAsBytes();
      case "phrases-bit" -> datasets.phrasesAsBits();
      case "generated" -> datasets.generated();
      default -> datasets.file(Path.of(name), options.similarity);
    };
  }
}
