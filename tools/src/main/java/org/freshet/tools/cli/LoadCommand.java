package org.freshet.tools.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import org.freshet.tools.load.Loader;
import org.freshet.tools.load.Outcome;
import org.freshet.tools.load.Roles;
import org.freshet.tools.load.Type;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;
import org.freshet.tools.table.Table;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Loads a file, a folder of images or another index. */
@Command(
    name = "load",
    sortOptions = false,
    abbreviateSynopsis = true,
    description = "Load vectors, texts or images into an index, creating it if need be.",
    footer = {
      ClusterOptions.FOOTER,
      "The exit status is 3 if some rows were rejected and the rest were loaded."
    })
final class LoadCommand implements Callable<Integer> {
  private static final int SOME_REJECTED = 3;
  private static final Set<String> COPY_OPTIONS =
      Set.of("--index", "--from-index", "--url", "--ca-file", "--rejects");

  @Parameters(
      arity = "0..1",
      paramLabel = "FILE",
      description =
          "CSV, TSV, JSON Lines, Parquet, .npy, .fvecs or .bvecs, gzipped or not; or a folder of images.")
  Path file;

  @Option(
      names = "--index",
      required = true,
      paramLabel = "NAME",
      description = "The index to fill.")
  String index;

  @Option(
      names = "--from-index",
      paramLabel = "NAME",
      description = "In place of a file, an index with dense_vector fields to copy.")
  String fromIndex;

  @Mixin ClusterOptions cluster = new ClusterOptions();

  @Option(
      names = "--id",
      paramLabel = "COLUMN",
      description = "The documents' ids (default: a hash of each row).")
  String id;

  @Option(
      names = "--vector",
      paramLabel = "COLUMN",
      description = "Ready-made vectors; v for columns v0, v1, ... (default: detected).")
  List<String> vectors = new ArrayList<>();

  @Option(
      names = "--text",
      paramLabel = "COLUMN",
      description = "Text to encode into COLUMN_vector; a+b joins two columns.")
  List<String> texts = new ArrayList<>();

  @Option(
      names = "--image",
      paramLabel = "COLUMN",
      description = "Paths or bytes of images to encode into COLUMN_vector.")
  List<String> images = new ArrayList<>();

  @Option(names = "--time", paramLabel = "COLUMN", description = "Dates to copy to @timestamp.")
  String time;

  @Option(
      names = "--type",
      paramLabel = "COLUMN=TYPE",
      description = "keyword, text, long, double, boolean or date, in place of the inferred type.")
  Map<String, Type> types = new LinkedHashMap<>();

  @Option(
      names = "--similarity",
      paramLabel = "NAME",
      description = "The similarity of ready-made vectors (default: cosine).")
  String similarity;

  @Mixin ModelOptions models = new ModelOptions();
  @Mixin FileOptions files = new FileOptions();
  @Spec CommandSpec spec;

  @Override
  public Integer call() throws IOException {
    requireOneSource();
    Table table = file == null ? null : files.table(file);
    try (JsonClient client = cluster.connect()) {
      Path rejects = files.rejectsOf(file == null ? Path.of(fromIndex) : file);
      Loader loader = new Loader(new Index(client, index), rejects, System.out::println);
      Outcome outcome =
          table == null
              ? loader.copy(fromIndex)
              : loader.load(table, roles(), files.spelling(), models.models());
      System.out.println(outcome.summary(index));
      return outcome.rejected() == 0 ? 0 : SOME_REJECTED;
    }
  }

  private Roles roles() {
    List<String> pictures =
        images.isEmpty() && Files.isDirectory(file) ? List.of(Table.IMAGE) : images;
    return new Roles(id, time, vectors, texts, pictures, types, similarity);
  }

  private void requireOneSource() {
    if ((file == null) == (fromIndex == null)) {
      throw new ParameterException(spec.commandLine(), "load takes a FILE or --from-index");
    }
    for (OptionSpec option : spec.commandLine().getParseResult().matchedOptions()) {
      if (fromIndex != null && !COPY_OPTIONS.contains(option.longestName())) {
        throw new ParameterException(
            spec.commandLine(), option.longestName() + " is for files, not for --from-index");
      }
    }
  }
}
