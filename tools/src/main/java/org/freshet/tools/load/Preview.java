package org.freshet.tools.load;

import com.fasterxml.jackson.core.util.DefaultIndenter;
import com.fasterxml.jackson.core.util.DefaultPrettyPrinter;
import com.fasterxml.jackson.core.util.Separators;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.freshet.tools.encode.Models;
import org.freshet.tools.rest.Index;
import org.freshet.tools.table.Row;
import org.freshet.tools.table.Rows;
import org.freshet.tools.table.Table;

/** Shows what a {@link Loader} would do, and writes nothing: no index, and no file of rejects. */
public final class Preview {
  private static final int ROWS_TRIED = 1000;
  private static final int ROWS_ENCODED = 20;
  private static final int DOCUMENTS_SHOWN = 3;
  private static final int ITEMS_SHOWN = 8;
  private static final int CHARS_SHOWN = 200;
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

  private final Index index;
  private final Consumer<String> out;
  private final List<ObjectNode> shown = new ArrayList<>();
  private Set<String> packed = Set.of();

  /**
   * A preview of one load.
   *
   * @param index null for a new one, which takes no cluster
   * @param out told each line
   */
  public Preview(Index index, Consumer<String> out) {
    this.index = index;
    this.out = out;
  }

  /** Tries the first rows of a table, and returns how many of them would be rejected. */
  public long load(Table table, Roles roles, Spelling spelling, Models models) throws IOException {
    JsonNode mapping = index == null ? NODES.objectNode() : new Target(index).mapping();
    try (Plan plan = new Plan(table, roles, spelling, models, mapping);
        Rejects rejects = Rejects.counted();
        Documents documents = new Documents(plan, rejects, (_, id, source) -> keep(id, source));
        Rows rows = table.open()) {
      Description.of(plan).forEach(out);
      packed =
          Mappings.fields(mapping, plan.additions()).entrySet().stream()
              .filter(field -> Type.of(field.getValue()) == Type.STREAM_VECTOR)
              .map(Map.Entry::getKey)
              .collect(Collectors.toSet());
      int most = plan.encoded().isEmpty() ? ROWS_TRIED : ROWS_ENCODED;
      most = plan.encoded().stream().anyMatch(EncodedField::takesVideos) ? DOCUMENTS_SHOWN : most;
      int tried = 0;
      Row row = rows.next();
      for (; row != null && tried < most; row = rows.next()) {
        documents.add(row);
        tried++;
      }
      documents.flush();
      print(mapping.isEmpty() ? "Mapping" : "Added to the mapping", plan.additions());
      String which = (row == null ? "its " : "the first ") + Outcome.rows(tried);
      out.accept(
          rejects.count() == 0
              ? "Nothing was written. None of %s would be rejected here.".formatted(which)
              : "Nothing was written. Of %s, %d would be rejected. The first is %s"
                  .formatted(which, rejects.count(), rejects.first()));
      return rejects.count();
    }
  }

  /** Shows the copy of an index of the same cluster. */
  public void copy(String from) throws IOException {
    Target target = new Target(index);
    SourceIndex source = new SourceIndex(new Index(index.client(), from), index.name());
    if (target.exists()) {
      source.requireFits(target.mapping());
    }
    try (Rows rows = source.open()) {
      for (Row row = rows.next();
          row != null && shown.size() < DOCUMENTS_SHOWN;
          row = rows.next()) {
        keep((String) row.values().get(Schema.ID), Json.bytes(row.values().get("_source")));
      }
    }
    print("Index", JSON.valueToTree(target.exists() ? Map.of() : source.definition()));
    out.accept("Nothing was written.");
  }

  private void keep(String id, byte[] source) throws IOException {
    if (shown.size() < DOCUMENTS_SHOWN) {
      ObjectNode hit = NODES.objectNode().put(Schema.ID, id);
      shown.add(hit.set("_source", shortened(null, JSON.readTree(source))));
    }
  }

  private void print(String title, JsonNode definition) throws IOException {
    if (!definition.isEmpty()) {
      DefaultPrettyPrinter layout =
          new DefaultPrettyPrinter(
                  Separators.createDefaultInstance()
                      .withObjectFieldValueSpacing(Separators.Spacing.AFTER))
              .withObjectIndenter(new DefaultIndenter("  ", "\n"));
      // The word counts of TF-IDF would fill the screen.
      definition
          .findParents("word_counts")
          .forEach(recipe -> ((ObjectNode) recipe).put("word_counts", "..."));
      out.accept(title + ":");
      JSON.writer(layout).writeValueAsString(definition).lines().forEach(out);
    }
    out.accept("First documents, with long values shortened:");
    shown.forEach(document -> out.accept(document.toString()));
  }

  private JsonNode shortened(String path, JsonNode value) {
    if (value.isTextual() && packed.contains(path)) {
      ArrayNode numbers = NODES.arrayNode();
      byte[] bytes = Base64.getDecoder().decode(value.asText());
      for (float number : PackedFloats.floats(bytes, ByteOrder.BIG_ENDIAN)) {
        numbers.add(number);
      }
      return shortened(null, numbers);
    }
    if (value.isTextual() && value.asText().length() > CHARS_SHOWN) {
      return NODES.textNode(value.asText().substring(0, CHARS_SHOWN) + "...");
    }
    if (value.isArray()) {
      ArrayNode items = NODES.arrayNode();
      value.valueStream().limit(ITEMS_SHOWN).forEach(item -> items.add(shortened(path, item)));
      return value.size() > ITEMS_SHOWN ? items.add("... " + value.size() + " in all") : items;
    }
    if (value instanceof ObjectNode object) {
      object
          .properties()
          .forEach(m -> m.setValue(shortened(Cells.path(path, m.getKey()), m.getValue())));
    }
    return value;
  }
}
