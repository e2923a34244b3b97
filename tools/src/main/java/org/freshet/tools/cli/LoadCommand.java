package org.freshet.tools.cli;

import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import org.freshet.tools.load.Loader;
import org.freshet.tools.load.Outcome;
import org.freshet.tools.load.Preview;
import org.freshet.tools.load.Roles;
import org.freshet.tools.load.Type;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;
import org.freshet.tools.table.Media;
import org.freshet.tools.table.Sources;
import org.freshet.tools.table.Table;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Loads files, a folder or another index. */
@Command(
    name = "load",
    sortOptions = false,
    abbreviateSynopsis = true,
    description = "Load vectors, texts, images or videos into an index, creating it if need be.",
    footer = {
      ClusterOptions.FOOTER,
      "The exit status is 3 if some rows were rejected and the rest were loaded."
    })
final class LoadCommand implements Callable<Integer> {
  private static final int SOME_REJECTED = 3;
  private static final Set<String> COPY_OPTIONS =
      Set.of("--index", "--from-index", "--url", "--ca-file", "--rejects", "--dry-run");

  @Parameters(
      arity = "0..*",
      paramLabel = "FILE",
      description =
          "CSV, TSV, JSON, Parquet, HDF5, .npy, .npz, .fvecs or .bvecs, gzipped or not. Several"
              + " files, or a folder, are the parts of one table; a folder may also hold images or videos.")
  List<Path> paths = new ArrayList<>();

  @Option(
      names = "--index",
      paramLabel = "NAME",
      description = "The index, alias or data stream to fill.")
  String index;

  @Option(
      names = "--dry-run",
      description = "Show the mapping and a few documents, and write nothing. --index is optional.")
  boolean dryRun;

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

  @Option(
      names = "--video",
      paramLabel = "COLUMN",
      description = "Paths or bytes of videos, whose frames are encoded as images; needs ffmpeg.")
  List<String> videos = new ArrayList<>();

  @Option(
      names = "--frame-seconds",
      paramLabel = "S",
      description = "The time between the frames taken from a video (default: 1).")
  BigDecimal frameSeconds;

  @Option(names = "--time", paramLabel = "COLUMN", description = "Dates to copy to @timestamp.")
  String time;

  @Option(
      names = "--type",
      paramLabel = "COLUMN=TYPE",
      description = "keyword, text, long, double, boolean or date, in place of the inferred type.")
  Map<String, Type> types = new LinkedHashMap<>();

  @Option(
      names = "--exclude",
      paramLabel = "COLUMN",
      description = "A column that the documents do not keep; a,b names two.")
  List<String> excluded = new ArrayList<>();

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
    Media preferred = videos.isEmpty() ? Media.IMAGES : Media.VIDEOS;
    Sources sources = fromIndex == null ? files.sources(paths, preferred) : null;
    if (index == null) {
      return preview(null, sources);
    }
    try (JsonClient client = cluster.connect()) {
      Index target = new Index(client, index);
      return dryRun ? preview(target, sources) : load(target, sources);
    }
  }

  private int load(Index target, Sources sources) throws IOException {
    Path rejects = files.rejectsOf(sources == null ? Path.of(fromIndex) : paths.getFirst());
    Loader loader = new Loader(target, rejects, System.out::println);
    Outcome outcome =
        sources == null
            ? loader.copy(fromIndex)
            : loader.load(sources.table(), roles(sources), files.spelling(), models.models());
    if (outcome.isFailure()) {
      throw new IOException(outcome.summary(index));
    }
    System.out.println(outcome.summary(index));
    return outcome.rejected() == 0 ? 0 : SOME_REJECTED;
  }

  private int preview(Index target, Sources sources) throws IOException {
    Preview preview = new Preview(target, System.out::println);
    if (sources == null) {
      preview.copy(fromIndex);
      return 0;
    }
    long rejected =
        preview.load(sources.table(), roles(sources), files.spelling(), models.models());
    return rejected == 0 ? 0 : SOME_REJECTED;
  }

  private Roles roles(Sources sources) {
    List<String> pictures =
        images.isEmpty() && sources.media() == Media.IMAGES ? List.of(Table.IMAGE) : images;
    List<String> films =
        videos.isEmpty() && sources.media() == Media.VIDEOS ? List.of(Table.VIDEO) : videos;
    return new Roles(
        id, time, vectors, texts, pictures, types, similarity, excluded, films, frameSeconds);
  }

  private void requireOneSource() {
    if (paths.isEmpty() == (fromIndex == null)) {
      throw new ParameterException(spec.commandLine(), "load takes a FILE or --from-index");
    }
    if (index == null && (!dryRun || fromIndex != null)) {
      throw new ParameterException(spec.commandLine(), "Missing required option: '--index=NAME'");
    }
    for (OptionSpec option : spec.commandLine().getParseResult().matchedOptions()) {
      if (fromIndex != null && !COPY_OPTIONS.contains(option.longestName())) {
        throw new ParameterException(
            spec.commandLine(), option.longestName() + " is for files, not for --from-index");
      }
    }
  }
}
