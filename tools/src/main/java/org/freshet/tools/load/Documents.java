package org.freshet.tools.load;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.freshet.tools.table.Row;

/** Turns rows into documents by a plan, and rejects those that it cannot. */
final class Documents implements Closeable {
  /** Enough for a text encoder to find texts of equal length. */
  private static final int TEXTS_AT_ONCE = 512;

  /** Few, since a row may hold a whole photo. */
  private static final int IMAGES_AT_ONCE = 128;

  private final Plan plan;
  private final Schema schema;
  private final Rejects rejects;
  private final Sink sink;
  private final Set<String> embeddedImages;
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
    embeddedImages =
        schema.names().stream().filter(plan::isEmbeddedImage).collect(Collectors.toSet());
    batchSize =
        plan.encoded().stream()
            .mapToInt(field -> field.recipe().takesImages() ? IMAGES_AT_ONCE : TEXTS_AT_ONCE)
            .min()
            .orElse(1);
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

  @Override
  public void close() {
    ids.close();
  }

  private Draft draft(Row row) throws BadRowException, IOException {
    if (row.problem() != null) {
      throw new BadRowException(row.problem());
    }
    Draft draft = new Draft(row, schema.survey().spread().gather(row), new TreeMap<>());
    boolean searchable = plan.encoded().stream().anyMatch(field -> field.hasInput(draft.cells));
    for (Map.Entry<String, Object> cell : draft.cells.entrySet()) {
      if (!cell.getKey().equals(Schema.ID) && !embeddedImages.contains(cell.getKey())) {
        searchable |= fill(draft, cell.getKey(), cell.getValue());
      }
    }
    // This is also what stops a row of totals or a footnote.
    if (!searchable) {
      throw new BadRowException("the row has no vector, and no text or image to make one from");
    }
    if (schema.id() != null) {
      draft.id = ids.given(draft.cells.get(schema.id()));
    } else {
      draft.source = Json.bytes(draft.fields);
      draft.id = ids.derived(embeddedImages.isEmpty() ? draft.source : withImages(draft));
    }
    return draft;
  }

  /** Returns whether the cell gave the document a vector. */
  private boolean fill(Draft draft, String name, Object cell) throws BadRowException {
    Column column = schema.columns().get(name);
    if (column == null) {
      // It first occurs beyond the survey, so the node gives it a type.
      draft.fields.put(name, cell);
      return false;
    }
    Object value;
    try {
      value = column.convert(cell);
    } catch (BadRowException e) {
      throw new BadRowException("column [" + name + "]: " + e.getMessage());
    }
    if (value == null) {
      return false;
    }
    if (column.type().isVector()) {
      draft.put(column.field(), value);
      return true;
    }
    draft.fields.put(column.field(), value);
    if (name.equals(schema.time())) {
      draft.fields.put(Schema.TIMESTAMP, value);
    }
    return false;
  }

  private byte[] withImages(Draft draft) throws IOException {
    Map<String, Object> all = new TreeMap<>(draft.fields);
    embeddedImages.forEach(column -> all.put(column, draft.cells.get(column)));
    return Json.bytes(all);
  }
}
