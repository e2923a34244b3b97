package org.freshet.tools.load;

import java.util.Map;
import org.freshet.tools.table.Row;

/** A row on its way to becoming a document. */
final class Draft {
  final Row row;

  /** By column, as the table has them. */
  final Map<String, Object> cells;

  /** By field, in the order of their names. */
  final Map<String, Object> fields;

  String id;

  /** Whether a cell has given it a vector. */
  boolean hasVector;

  /** The JSON of {@link #fields}, if it has been written since they last changed. */
  byte[] source;

  /** Why an encoder could not use it, or null. */
  String problem;

  Draft(Row row, Map<String, Object> cells, Map<String, Object> fields) {
    this.row = row;
    this.cells = cells;
    this.fields = fields;
  }

  void put(String field, Object value) {
    fields.put(field, value instanceof float[] vector ? new Json.Packed(vector) : value);
    source = null;
  }
}
