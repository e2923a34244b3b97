package org.freshet.tools.load;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Turns a row's cells into a document's fields, down to the members of its objects. */
final class Fields {
  /** As many as an index can have by default; the node refuses rows with more. */
  private static final int MOST_LATE = 1000;

  private final Schema schema;
  private final Map<String, Column> late = new LinkedHashMap<>();

  Fields(Schema schema) {
    this.schema = schema;
  }

  /** Fills a draft from its cells. */
  void fill(Draft draft) throws BadRowException {
    putMembers(draft, null, null, draft.cells, draft.fields);
    if (schema.time() != null) {
      Object cell = Cells.at(draft.cells, schema.time());
      Object time = convert(schema.time(), schema.columns().get(schema.time()), cell);
      if (time != null) {
        draft.fields.put(Schema.TIMESTAMP, time);
      }
    }
  }

  /** The columns that had their first value beyond the survey. */
  Collection<String> late() {
    return late.keySet();
  }

  private void putMembers(
      Draft draft, String path, String field, Map<?, ?> members, Map<String, Object> into)
      throws BadRowException {
    for (Map.Entry<?, ?> member : members.entrySet()) {
      String key = member.getKey().toString();
      String name = Cells.path(path, key);
      if (member.getValue() == null || schema.isOmitted(name) || name.equals(Schema.ID)) {
        continue;
      }
      Column column = column(name, field, key, member.getValue());
      Object value = value(draft, name, column, member.getValue());
      if (value == null) {
        continue;
      }
      if (field == null || column.field().startsWith(field + ".")) {
        key = column.field().substring(field == null ? 0 : field.length() + 1);
      }
      if (into.put(key, value) != null) {
        throw new BadRowException(
            "two columns of the row go to the field [" + column.field() + "]");
      }
    }
  }

  private Column column(String name, String object, String key, Object value) {
    Column column = schema.isUntyped(name) ? late.get(name) : schema.columns().get(name);
    if (column == null) {
      column = schema.late(object, key, value);
      if (late.size() < MOST_LATE && !Column.isNothing(value)) {
        late.put(name, column);
      }
    }
    return column;
  }

  private Object value(Draft draft, String name, Column column, Object cell)
      throws BadRowException {
    if (column.type().hasMembers() && cell instanceof Map<?, ?> members) {
      Map<String, Object> object = new LinkedHashMap<>();
      putMembers(draft, name, column.field(), members, object);
      return object;
    }
    if (column.type().hasMembers() && cell instanceof List<?> items) {
      List<Object> objects = new ArrayList<>();
      for (Object item : items) {
        objects.add(value(draft, name, column, item));
      }
      return objects;
    }
    Object value = convert(name, column, cell);
    draft.hasVector |= value != null && column.type().isVector();
    return column.type().isVector() && value instanceof float[] floats
        ? new Json.Packed(floats)
        : value;
  }

  private static Object convert(String name, Column column, Object cell) throws BadRowException {
    try {
      return column.convert(cell);
    } catch (BadRowException e) {
      throw new BadRowException("column [" + name + "]: " + e.getMessage());
    }
  }
}
