package org.freshet.tools.load;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.function.Consumer;
import me.tongfei.progressbar.ProgressBar;
import org.apache.lucene.util.IOConsumer;
import org.freshet.tools.encode.Models;
import org.freshet.tools.io.Progress;
import org.freshet.tools.rest.Index;
import org.freshet.tools.table.Names;
import org.freshet.tools.table.Row;
import org.freshet.tools.table.Rows;
import org.freshet.tools.table.Table;

/** Fills an index, which it creates if need be, from a table or from another index. */
public final class Loader {
  private static final int REQUESTS_AT_ONCE = 4;
  private static final Duration PATIENCE = Duration.ofMinutes(5);
  private static final int ROWS_A_REDRAW = 100;

  private final Index index;
  private final Path rejectsFile;
  private final Consumer<String> notes;

  /**
   * A loader of one index.
   *
   * @param rejectsFile where bad rows go
   * @param notes told, a line at a time, how the table was understood
   */
  public Loader(Index index, Path rejectsFile, Consumer<String> notes) {
    this.index = index;
    this.rejectsFile = rejectsFile;
    this.notes = notes;
  }

  /** Loads a table. A table that is ambiguous is refused before anything is written. */
  public Outcome load(Table table, Roles roles, Spelling spelling, Models models)
      throws IOException {
    Target target = new Target(index);
    try (Plan plan = new Plan(table, roles, spelling, models, target.mapping());
        Rejects rejects = new Rejects(rejectsFile)) {
      Description.of(plan).forEach(notes);
      prepare(target, plan);
      // An encoder is slower than the node, and one request at a time leaves fewer segments.
      int concurrency = plan.encoded().isEmpty() ? REQUESTS_AT_ONCE : 1;
      try (BulkSender sender = sender(target, rejects, concurrency);
          Documents documents =
              new Documents(plan, rejects, (row, id, source) -> sender.add(row, id, null, source));
          Rows rows = table.open()) {
        try {
          readAll(rows, documents::add);
          documents.flush();
          sender.finish();
        } catch (IOException e) {
          throw stopped(e, sender);
        }
        noteAfterwards(plan, rows, documents);
        return finish(target, sender, rejects);
      }
    }
  }

  /** Copies an index of the same cluster, with a stream_vector for each dense_vector. */
  public Outcome copy(String from) throws IOException {
    SourceIndex source = new SourceIndex(new Index(index.client(), from), index.name());
    Target target = new Target(index);
    if (target.exists()) {
      source.requireFits(target.mapping());
    } else {
      target.create(source.definition());
    }
    source.vectorFields().forEach(field -> notes.accept("  " + field + "  stream_vector"));
    try (Rejects rejects = new Rejects(rejectsFile);
        BulkSender sender = sender(target, rejects, REQUESTS_AT_ONCE);
        Rows rows = source.open()) {
      try {
        readAll(rows, row -> source.send(row, sender));
        sender.finish();
      } catch (IOException e) {
        throw stopped(e, sender);
      }
      return finish(target, sender, rejects);
    }
  }

  private void prepare(Target target, Plan plan) throws IOException {
    ObjectNode additions = plan.additions();
    if (!target.exists()) {
      target.create(Map.of("mappings", additions));
    } else {
      requireRecorded(plan);
      if (!additions.isEmpty()) {
        target.extend(additions);
      }
    }
    if (target.rollsOver() && !additions.isEmpty()) {
      notes.accept(
          "The next index of [%s] will have only the fields of its template. Add these to it: %s."
              .formatted(index.name(), Names.some(Mappings.fields(additions).keySet())));
    }
  }

  private void requireRecorded(Plan plan) throws IOException {
    for (String field : plan.unrecordedFields()) {
      Object filled = Map.of("query", Map.of("exists", Map.of("field", field)));
      if (index.call("search", "POST", "/_count", filled).path("count").asLong() > 0) {
        throw new IllegalArgumentException(
            "field [%s] holds vectors from an encoder that the index does not name; use another index"
                .formatted(field));
      }
    }
  }

  private BulkSender sender(Target target, Rejects rejects, int concurrency) throws IOException {
    if (target.hasOlderIndices()) {
      target.refresh();
    }
    BulkSender sender = new BulkSender(index, target::olderHomes, rejects, concurrency, PATIENCE);
    if (target.isDataStream()) {
      sender.createOnly();
    }
    return sender;
  }

  private static void readAll(Rows rows, IOConsumer<Row> consumer) throws IOException {
    try (ProgressBar bar = Progress.bar("Loading", ROWS_A_REDRAW)) {
      long count = 0;
      for (Row row = rows.next(); row != null; row = rows.next()) {
        consumer.accept(row);
        // The first rows each count, as they may be videos.
        if (++count % ROWS_A_REDRAW == 0 || count < ROWS_A_REDRAW) {
          // Few formats say how many rows they have.
          bar.maxHint(Math.max(count + 1, Math.round(count / rows.progress()))).stepTo(count);
        }
      }
      bar.maxHint(count).stepTo(count);
    }
  }

  private void noteAfterwards(Plan plan, Rows rows, Documents documents) {
    rows.notes().stream()
        .filter(note -> !plan.schema().survey().notes().contains(note))
        .forEach(notes);
    if (!documents.lateColumns().isEmpty()) {
      notes.accept(
          "Columns whose values began too late to infer a type from: %s. --type gives one."
              .formatted(Names.some(documents.lateColumns())));
    }
    for (EncodedField field : plan.encoded()) {
      if (field.unencoded() > 0) {
        notes.accept(
            "Rows without [%s], because its encoder knows none of their words: %d"
                .formatted(field.field(), field.unencoded()));
      }
    }
  }

  private static IOException stopped(IOException cause, BulkSender sender) {
    return new IOException(
        "%s\nThe load stopped after %d rows. Running it again makes no duplicates."
            .formatted(cause.getMessage(), sender.created() + sender.replaced()),
        cause);
  }

  private Outcome finish(Target target, BulkSender sender, Rejects rejects) throws IOException {
    target.refresh();
    return new Outcome(
        sender.created(),
        sender.replaced(),
        sender.kept(),
        rejects.count(),
        rejects.first(),
        rejectsFile);
  }
}
