package org.freshet.bench.report;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Where results go: to standard output, {@code results.md}, {@code results.json} and plots. The
 * files are rewritten after each addition, so that an interrupted run keeps what it has measured.
 */
public final class Report {
  private static final ObjectMapper JSON =
      new ObjectMapper()
          .setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
          .enable(SerializationFeature.INDENT_OUTPUT)
          .enable(SerializationFeature.WRITE_ENUMS_USING_TO_STRING);

  private final Path folder;
  private final ObjectNode json = JSON.createObjectNode();
  private final StringBuilder markdown = new StringBuilder();
  private final Set<String> notes = new HashSet<>();

  /** A report in this folder, which is made if need be. */
  public Report(Path folder) throws IOException {
    this.folder = Files.createDirectories(folder);
  }

  /** The folder, for suites that write files of their own. */
  public Path folder() {
    return folder;
  }

  /** Records a fact about the run, such as the hardware, unless it has been recorded already. */
  public void note(String subject, String fact) throws IOException {
    String line = "- " + subject + ": " + fact;
    if (notes.add(line)) {
      json.withObjectProperty("notes").put(subject, fact);
      show(line);
    }
  }

  /** Shows a table and records its rows. */
  public void add(Table<?> table) throws IOException {
    if (!table.rows().isEmpty()) {
      addRows(table.key(), table.rows());
      show("\n" + table.markdown());
    }
  }

  /** Draws a plot into {@code name.png}, and records its points. */
  public void add(String name, Plot plot) throws IOException {
    plot.write(folder.resolve(name + ".png"));
    addRows("plots", List.of(plot));
    show("![" + plot.title() + "](" + name + ".png)\n");
  }

  private void addRows(String key, List<? extends Record> rows) {
    rows.forEach(row -> json.withArrayProperty(key).add(JSON.valueToTree(row)));
  }

  private void show(String text) throws IOException {
    System.out.println(text);
    Files.writeString(folder.resolve("results.md"), markdown.append(text).append('\n'));
    JSON.writeValue(folder.resolve("results.json").toFile(), json);
  }
}
