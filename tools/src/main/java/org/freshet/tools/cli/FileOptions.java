package org.freshet.tools.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import org.freshet.tools.load.Spelling;
import org.freshet.tools.table.Media;
import org.freshet.tools.table.Sources;
import org.freshet.tools.table.Table;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that settle what a file leaves open. */
final class FileOptions {
  @Mixin DialectOptions dialect = new DialectOptions();

  @Option(
      names = "--decimal",
      paramLabel = "MARK",
      description = "point or comma (default: detected).")
  Spelling.Decimal decimal;

  @Option(
      names = "--date-order",
      paramLabel = "ORDER",
      description = "dmy, mdy or ymd (default: detected).")
  Spelling.DateOrder dateOrder;

  @Option(
      names = "--time-zone",
      paramLabel = "ZONE",
      description = "The zone of times that name none, such as Europe/Paris (default: UTC).")
  ZoneId zone = ZoneOffset.UTC;

  @Option(
      names = "--rejects",
      paramLabel = "FILE",
      description = "Where bad rows go (default: the input's name and .rejects.jsonl, here).")
  Path rejects;

  Table table(Path path) throws IOException {
    return sources(List.of(path), Media.IMAGES).table();
  }

  Sources sources(List<Path> paths, Media preferred) throws IOException {
    Sources sources = new Sources(paths, dialect.dialect(), preferred);
    if (rejects != null && sources.includes(rejects)) {
      throw new IllegalArgumentException("--rejects would overwrite " + rejects);
    }
    return sources;
  }

  Spelling spelling() {
    return new Spelling(decimal, dateOrder, zone);
  }

  Path rejectsOf(Path input) {
    return rejects != null
        ? rejects
        : Path.of(input.toAbsolutePath().normalize().getFileName() + ".rejects.jsonl");
  }
}
