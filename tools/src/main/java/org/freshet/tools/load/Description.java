package org.freshet.tools.load;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.freshet.tools.encode.TextEncoder;

/** Tells the user how a table was understood, and what the documents will not keep of it. */
final class Description {
  private Description() {}

  /** The notes on the table's layout, a line for each field, and advice. */
  static List<String> of(Plan plan) {
    Schema schema = plan.schema();
    Map<String, String> fields = new LinkedHashMap<>();
    for (Profile profile : schema.survey().profiles().values()) {
      Column column = schema.columns().get(profile.column());
      if (!schema.isOmitted(profile.object()) || profile.column().equals(schema.id())) {
        fields.put(column.field(), describe(schema, profile, column));
      }
    }
    for (EncodedField field : plan.encoded()) {
      String dims = field.dims() == TextEncoder.SPARSE ? "" : ", " + field.dims() + " dimensions";
      fields.put(field.field(), field.type() + dims + ", by " + field.recipe());
    }
    int width = fields.keySet().stream().mapToInt(String::length).max().orElse(1);
    List<String> lines = new ArrayList<>(schema.survey().notes());
    fields.forEach(
        (field, what) -> lines.add("  " + field + " ".repeat(width + 2 - field.length()) + what));
    if (!schema.claims().unseen().isEmpty()) {
      lines.add("The first rows have no column %s.".formatted(schema.claims().unseen()));
    }
    if (plan.stamp() != null) {
      lines.add("A data stream needs a time, so each document gets that of this load; see --time.");
    }
    if (schema.id() == null) {
      Guesses.id(schema.survey())
          .ifPresent(
              column ->
                  lines.add(
                      ("Column [%s] looks like an id. With --id %s, documents get it as theirs, and"
                              + " an edited row replaces its document.")
                          .formatted(
                              column, column.matches("[\\w.-]+") ? column : "'" + column + "'")));
    }
    return lines;
  }

  private static String describe(Schema schema, Profile profile, Column column) {
    String name = profile.column();
    boolean id = name.equals(schema.id());
    if (schema.isOmitted(name)) {
      return id ? "the id" : "left out";
    }
    if (column.type() == Type.OTHER) {
      return schema.isUntyped(name) ? "no values yet" : "as the index maps it";
    }
    List<String> parts = new ArrayList<>(List.of(column.type().toString()));
    if (column.dims() > 0) {
      parts.add(column.dims() + " dimensions");
    }
    if (schema.newFields().has(column.field()) && schema.similarity(column.type()) != null) {
      parts.add(schema.similarity(column.type()));
    }
    if (id) {
      parts.add("the id");
    }
    if (column.type().isNumber() && !profile.currencies().isEmpty()) {
      parts.add("without the sign " + String.join(" or ", profile.currencies()));
    }
    if (!column.type().isString() && profile.absence() != null) {
      parts.add("no value for " + BadRowException.quote(profile.absence()));
    }
    return String.join(", ", parts);
  }
}
