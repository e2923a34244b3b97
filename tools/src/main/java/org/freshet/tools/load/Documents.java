package org.freshet.tools.load;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.freshet.tools.table.Row;

/** Turns rows into documents by a plan, and rejects those that it cannot. */
final class Documents implements Closeable {
  /** Enough for a text encoder to find texts of equal length. */
  private static final int TEXTS_AT_ONCE = 512;

  /** Few, since a row may hold a whole photo. */
  private static final int IMAGES_AT_ONCE = 128;

  /** One for each core. */
  private static final int VIDEOS_AT_ONCE = Runtime.getRuntime().availableProcessors();

  private final Plan plan;
  private final Schema schema;
  private final Rejects rejects;
  private final Sink sink;
  private final Fields fields;

  /** The inputs of encoders that the documents do not keep. */
  private final List<String> omittedInputs;

  private final int batchSize;
  private final Ids ids = new Ids();
  private final List<Draft> batch = new ArrayList<>();

  /** Takes each finished document. */
  @FunctionalInterface
  interface Sink {
    void accept(Row row, String id, byte[] source) throws IOException;
  }

  Documents(Plan plan, Rejects rejects, Sink sink) throws IOException {
    this.plan = plan;
    this.rejects = rejects;
    this.sink = sink;
    schema = plan.schema();
    fields = new Fields(schema);
    omittedInputs =
        plan.encoded().stream()
            .flatMap(field -> field.columns().stream())
            .filter(schema::isOmitted)
            .toList();
    batchSize = plan.encoded().stream().mapToInt(Documents::batchSize).min().orElse(1);
  }

  void add(Row row) throws IOException {
    try {
      batch.add(draft(row));
    } catch (BadRowException e) {
      rejects.add(row, e.getMessage());
    }
    if (batch.size() >= batchSize) {
      flush();
    }
  }

  /** Finishes the rows that are waiting for an encoder. */
  void flush() throws IOException {
    plan.encoded().forEach(field -> field.fill(batch));
    for (Draft draft : batch) {
      if (draft.problem != null) {
        rejects.add(draft.row, draft.problem);
      } else {
        sink.accept(
            draft.row, draft.id, draft.source == null ? Json.bytes(draft.fields) : draft.source);
      }
    }
    batch.clear();
  }

  /** The columns that had their first value beyond the survey. */
  Collection<String> lateColumns() {
    return fields.late();
  }

  @Override
  public void close() {
    ids.close();
  }

  private static int batchSize(EncodedField field) {
    if (field.takesVideos()) {
      return VIDEOS_AT_ONCE;
    }
    return field.recipe().takesImages() ? IMAGES_AT_ONCE : TEXTS_AT_ONCE;
  }

  private Draft draft(Row row) throws BadRowException, IOException {
    if (row.problem() != null) {
      throw new BadRowException(row.problem());
    }
    Draft draft = new Draft(row, schema.survey().spread().gather(row), new TreeMap<>());
    fields.fill(draft);
    // This is also what stops a row of totals or a footnote.
    if (!draft.hasVector && plan.encoded().stream().noneMatch(f -> f.hasInput(draft.cells))) {
      throw new BadRowException(
          "the row has no vector, and no text, image or video to make one from");
    }
    if (schema.id() != null) {
      draft.id = ids.given(Cells.at(draft.cells, schema.id()));
    } else {
      draft.source = Json.bytes(draft.fields);
      draft.id = ids.derived(omittedInputs.isEmpty() ? draft.source : withInputs(draft));
    }
    // After the id, which must be the same in every run.
    if (plan.stamp() != null) {
      draft.put(Schema.TIMESTAMP, plan.stamp());
    }
    return draft;
  }

  private byte[] withInputs(Draft draft) throws IOException {
    Map<String, Object> all = new TreeMap<>(draft.fields);
    omittedInputs.forEach(column -> all.put(column, Cells.at(draft.cells, column)));
    return Json.bytes(all);
  }
}
