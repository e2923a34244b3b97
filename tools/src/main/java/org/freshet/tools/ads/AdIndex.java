package org.freshet.tools.ads;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.freshet.tools.encode.Models;
import org.freshet.tools.encode.Recipe;
import org.freshet.tools.load.Loader;
import org.freshet.tools.load.Outcome;
import org.freshet.tools.load.Roles;
import org.freshet.tools.load.Spelling;
import org.freshet.tools.rest.Index;
import org.freshet.tools.table.Table;

/** The index of the ads: its fields, and how it is first filled. */
public final class AdIndex {
  static final String TEXT_VECTOR = "title_description_vector";
  static final String PHOTO_VECTOR = "photo_vector";
  static final String THUMBNAIL = "photo_thumbnail";
  static final String PRICE_TEXT = "price_text";
  static final String DETAILS = "details";

  private static final String IS_SAMPLE = "/_meta/freshet/ads/sample";
  private static final Roles ROLES =
      new Roles(
          null, null, List.of(), List.of("title+description"), List.of("photo"), Map.of(), null);

  private final Index index;
  private final Models models;

  /** The ads in this index, which need not exist yet. */
  public AdIndex(Index index, Models models) {
    this.index = index;
    this.models = models;
  }

  /** Whether ads have been loaded into it. */
  public boolean isLoaded() throws IOException {
    Optional<ObjectNode> mapping = ownMapping();
    return mapping.isPresent() && Recipe.allIn(mapping.get()).containsKey(TEXT_VECTOR);
  }

  /** Adds the ads of an {@link AdTable}. */
  public Outcome load(Table table, Spelling spelling, Path rejects) throws IOException {
    prepare(false);
    Outcome outcome = new Loader(index, rejects, _ -> {}).load(table, ROLES, spelling, models);
    resumeRefreshes();
    return outcome;
  }

  /** Adds the sample, a stage at a time. */
  public void load(Sample sample) throws IOException {
    prepare(true);
    Path rejects = Files.createTempFile("freshet-", ".rejects.jsonl");
    for (Table stage : sample.stages()) {
      Outcome outcome =
          new Loader(index, rejects, _ -> {}).load(stage, ROLES, Spelling.DETECTED, models);
      if (outcome.rejected() > 0) {
        throw new IOException(outcome.summary(index.name()));
      }
    }
    resumeRefreshes();
  }

  Index index() {
    return index;
  }

  boolean isSample() throws IOException {
    return ownMapping().orElseThrow().at(IS_SAMPLE).asBoolean();
  }

  /** How a vector field was filled, and so how queries and new ads are to be encoded. */
  Recipe recipe(String field) throws IOException {
    return models.confirm(field, Recipe.allIn(ownMapping().orElseThrow()).get(field));
  }

  /** Adds the fields that are only shown, which an index of release 0.1.0 lacks. */
  private void mapShownFields() throws IOException {
    if (!ownMapping().orElseThrow().path("properties").has(PRICE_TEXT)) {
      Object shown = Map.of("type", "text", "index", false);
      Object fields = Map.of("properties", Map.of(PRICE_TEXT, shown, DETAILS, shown));
      index.call("add fields to", "PUT", "/_mapping", fields);
    }
  }

  private void prepare(boolean sample) throws IOException {
    if (ownMapping().isEmpty()) {
      index.call("create", "PUT", "", definition(sample));
    } else if (isSample() != sample) {
      throw new IllegalArgumentException(
          "[%s] is for %s; give another --index"
              .formatted(index.name(), sample ? "your own ads" : "the sample"));
    }
    mapShownFields();
  }

  /**
   * The loader adds the vector fields. The low floor keeps large stages out of the merges of posted
   * ads, each of which starts as a stage of its own.
   */
  private static String definition(boolean sample) {
    return """
      { "settings": { "index.freshet.enabled": true, "refresh_interval": -1,
                      "index.merge.policy.floor_segment": "64kb" },
        "mappings": { "_meta": { "freshet": { "ads": { "sample": %s } } }, "properties": {
          "@timestamp": { "type": "date" }, "title": { "type": "text" }, "description": { "type": "text" },
          "category": { "type": "keyword" }, "price": { "type": "double" },
          "generated": { "type": "boolean" }, "photo_thumbnail": { "type": "binary" } } } }
      """
        .formatted(sample);
  }

  /** They are off during the first load, so that it leaves few stages. */
  private void resumeRefreshes() throws IOException {
    index.call("change the settings of", "PUT", "/_settings", "{\"refresh_interval\": null}");
  }

  private Optional<ObjectNode> ownMapping() throws IOException {
    Optional<ObjectNode> mapping = index.mapping();
    if (mapping.isPresent() && mapping.get().at(IS_SAMPLE).isMissingNode()) {
      throw new IllegalArgumentException(
          "[" + index.name() + "] exists and was not made by this app; give another --index");
    }
    return mapping;
  }
}
