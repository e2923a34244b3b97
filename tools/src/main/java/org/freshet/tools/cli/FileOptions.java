package org.freshet.tools.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.ZoneId;
import java.time.ZoneOffset;
import org.freshet.tools.load.Spelling;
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
    Table table = dialect.table(path);
    if (rejects != null && Files.exists(rejects) && Files.isSameFile(rejects, path)) {
      throw new IllegalArgumentException("--rejects would overwrite " + path);
    }
    return table;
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
