package org.freshet.tools.load;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.freshet.tools.encode.Models;
import org.freshet.tools.table.Media;
import org.freshet.tools.table.Row;
import org.freshet.tools.table.Rows;
import org.freshet.tools.table.Sources;
import org.freshet.tools.table.Table;

/**
 * All that a load would send to a node.
 *
 * @param rejects each as its line, a colon and its reason
 */
record Loaded(JsonNode mapping, List<String> ids, List<JsonNode> documents, List<String> rejects) {
  static final ObjectMapper JSON = new ObjectMapper();

  static Loaded of(Path file) throws IOException {
    return of(file, Roles.INFERRED);
  }

  static Loaded of(Path file, Roles roles) throws IOException {
    return of(file, Table.Dialect.DETECTED, roles, Spelling.DETECTED, JSON.createObjectNode());
  }

  static Loaded of(
      Path file, Table.Dialect dialect, Roles roles, Spelling spelling, JsonNode mapping)
      throws IOException {
    return of(List.of(file), dialect, roles, spelling, mapping);
  }

  static Loaded of(Path file, Table.Dialect dialect) throws IOException {
    return of(List.of(file), dialect, Roles.INFERRED);
  }

  static Loaded of(List<Path> files, Table.Dialect dialect, Roles roles) throws IOException {
    return of(files, dialect, roles, Spelling.DETECTED, JSON.createObjectNode());
  }

  /** A second load, into the index that this one made. */
  Loaded then(Path file) throws IOException {
    return of(file, Table.Dialect.DETECTED, Roles.INFERRED, Spelling.DETECTED, mapping);
  }

  /** All that a dry run prints. */
  static String preview(Path file, Roles roles) throws IOException {
    StringBuilder printed = new StringBuilder();
    new Preview(null, line -> printed.append(line).append('\n'))
        .load(Table.of(file, Table.Dialect.DETECTED), roles, Spelling.DETECTED, Models.DEFAULT);
    return printed.toString();
  }

  private static Loaded of(
      List<Path> files, Table.Dialect dialect, Roles roles, Spelling spelling, JsonNode mapping)
      throws IOException {
    Table table = new Sources(files, dialect, Media.IMAGES).table();
    Path rejected = files.getFirst().resolveSibling("last.rejects.jsonl");
    try (Plan plan = new Plan(table, roles, spelling, Models.DEFAULT, mapping)) {
      Loaded loaded =
          new Loaded(plan.additions(), new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
      try (Rejects rejects = new Rejects(rejected);
          Documents documents = new Documents(plan, rejects, loaded::add);
          Rows rows = table.open()) {
        for (Row row = rows.next(); row != null; row = rows.next()) {
          documents.add(row);
        }
        documents.flush();
      }
      for (String line :
          Files.exists(rejected) ? Files.readAllLines(rejected) : List.<String>of()) {
        JsonNode reject = JSON.readTree(line);
        loaded.rejects.add(reject.get("line") + ": " + reject.get("reason").asText());
      }
      return loaded;
    }
  }

  static Roles roles(String id, String... vectors) {
    return new Roles(id, null, List.of(vectors), List.of(), List.of(), Map.of(), null);
  }

  static Roles typed(String column, Type type) {
    return new Roles(null, null, List.of(), List.of(), List.of(), Map.of(column, type), null);
  }

  static Roles excluding(String id, String... columns) {
    return new Roles(
        id,
        null,
        List.of(),
        List.of(),
        List.of(),
        Map.of(),
        null,
        List.of(columns),
        List.of(),
        null);
  }

  static Table.Dialect named(String... columns) {
    return new Table.Dialect(null, null, null, List.of(columns), null, null);
  }

  JsonNode field(String path) {
    return Mappings.fields(mapping).getOrDefault(path, MissingNode.getInstance());
  }

  String type(String field) {
    return field(field).path("type").asText();
  }

  List<String> values(String field) {
    return documents.stream().map(document -> document.path(field).asText(null)).toList();
  }

  /** The field of each document as JSON, with single quotes. */
  List<String> json(String field) {
    return documents.stream().map(one -> one.path(field).toString().replace('"', '\'')).toList();
  }

  /** The vector of a field, whose path has slashes. */
  float[] vector(int document, String field) {
    byte[] bytes = Base64.getDecoder().decode(documents.get(document).at("/" + field).asText());
    float[] vector = new float[bytes.length / Float.BYTES];
    ByteBuffer.wrap(bytes).asFloatBuffer().get(vector);
    return vector;
  }

  private void add(Row row, String id, byte[] source) throws IOException {
    ids.add(id);
    documents.add(JSON.readTree(source));
  }
}
