package org.freshet.tools.load;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.Closeable;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.lucene.util.IOUtils;
import org.freshet.tools.encode.Models;
import org.freshet.tools.encode.Recipe;
import org.freshet.tools.encode.TextEncoder;
import org.freshet.tools.table.Names;
import org.freshet.tools.table.Row;
import org.freshet.tools.table.Rows;
import org.freshet.tools.table.Table;
import org.freshet.tools.video.Ffmpeg;
import org.freshet.tools.video.FrameFields;

/** All that is decided before a load: the columns' fields, the encoders and the new mapping. */
final class Plan implements Closeable {
  private final Table table;
  private final JsonNode mapping;
  private final Map<String, JsonNode> mapped;
  private final Map<String, Recipe> recorded;
  private final Schema schema;
  private final Instant stamp;
  private final BigDecimal frameSeconds;
  private final List<EncodedField> encoded = new ArrayList<>();

  private enum Input {
    TEXT,
    IMAGE,
    VIDEO
  }

  /**
   * Surveys the table and loads its encoders.
   *
   * @param mapping that of the index, which is empty if there is none yet
   */
  Plan(Table table, Roles roles, Spelling spelling, Models models, JsonNode mapping)
      throws IOException {
    this.table = table;
    this.mapping = mapping;
    frameSeconds = Objects.requireNonNullElse(roles.frameSeconds(), BigDecimal.ONE);
    mapped = Mappings.fields(mapping);
    recorded = Recipe.allIn(mapping);
    schema = new Schema(table, roles, spelling, mapping);
    boolean timed =
        schema.time() != null
            || schema.columns().entrySet().stream()
                .anyMatch(
                    column ->
                        column.getValue().field().equals(Schema.TIMESTAMP)
                            && !schema.isOmitted(column.getKey()));
    stamp =
        Target.isOfDataStream(mapping) && !timed
            ? Instant.now().truncatedTo(ChronoUnit.MILLIS)
            : null;
    try {
      openEncoders(roles, models);
      requireUseOf(roles, models);
      requireVectors();
    } catch (IOException | RuntimeException e) {
      IOUtils.closeWhileHandlingException(this);
      throw e;
    }
  }

  Schema schema() {
    return schema;
  }

  List<EncodedField> encoded() {
    return encoded;
  }

  /** Encoded fields that the index maps without saying what filled them. */
  List<String> unrecordedFields() {
    return encoded.stream()
        .map(EncodedField::field)
        .filter(field -> mapped.containsKey(field) && !recorded.containsKey(field))
        .toList();
  }

  /** The time for documents of a data stream, if the table has none; otherwise null. */
  Instant stamp() {
    return stamp;
  }

  /** What the index's mapping lacks; empty if nothing. */
  ObjectNode additions() {
    ObjectNode additions = schema.newFields().mapping();
    if (encoded.stream().anyMatch(field -> !field.recipe().equals(recorded.get(field.field())))) {
      // An update replaces _meta as a whole.
      if (mapping.has("_meta")) {
        additions.set("_meta", mapping.get("_meta").deepCopy());
      }
      encoded.forEach(field -> field.recipe().addTo(additions, field.field()));
    }
    return additions;
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(encoded);
  }

  private void openEncoders(Roles roles, Models models) throws IOException {
    for (String text : roles.texts()) {
      open(schema.claims().parts(text, "+"), Input.TEXT, models);
    }
    for (String image : roles.images()) {
      open(List.of(image), Input.IMAGE, models);
    }
    for (String video : roles.videos()) {
      open(List.of(video), Input.VIDEO, models);
    }
    // Later loads fill what the first one did, whether or not they say so.
    for (Map.Entry<String, Recipe> entry : recorded.entrySet()) {
      String field = entry.getKey();
      List<String> columns =
          entry.getValue().columns().stream()
              .map(name -> Names.find(name, schema.names()))
              .flatMap(Optional::stream)
              .toList();
      if (!columns.isEmpty()
          && Names.find(field, schema.names()).isEmpty()
          && encoded.stream().noneMatch(other -> other.field().equals(field))) {
        add(field, models.confirm(field, entry.getValue()), columns);
      }
    }
  }

  private void open(List<String> names, Input input, Models models) throws IOException {
    List<String> columns =
        names.stream().map(name -> Claims.find(name, schema.names()).orElseThrow()).toList();
    List<String> sources =
        columns.stream().map(name -> schema.columns().get(name).field()).toList();
    // The vector is the document's, so it lies outside any object that holds its input.
    boolean inObject =
        columns.stream().anyMatch(name -> schema.survey().profiles().get(name).object() != null);
    String joined = String.join("_", sources);
    String field =
        input == Input.VIDEO
            ? FrameFields.vectorOf(joined)
            : (inObject ? joined.replace('.', '_') : joined) + "_vector";
    String outermost = input == Input.VIDEO ? FrameFields.framesOf(field) : field;
    if (Names.find(outermost, schema.names()).isPresent()
        || encoded.stream().anyMatch(other -> other.field().equals(field))) {
      throw new IllegalArgumentException(
          "the vectors of %s would go to [%s], which is taken".formatted(names, outermost));
    }
    Recipe recipe;
    if (recorded.containsKey(field)) {
      recipe = models.confirm(field, recorded.get(field));
    } else if (input != Input.TEXT) {
      recipe = models.forImages(sources.getFirst());
    } else {
      recipe = models.forText(sources, consumer -> readTexts(columns, consumer));
    }
    add(field, recipe, columns);
  }

  private void add(String name, Recipe recipe, List<String> columns) throws IOException {
    String thumbnail = recipe.columns().getFirst() + "_thumbnail";
    boolean keeps = mapped.containsKey(thumbnail) && !schema.names().contains(thumbnail);
    boolean videos = recipe.takesImages() && FrameFields.isOfFrames(name);
    Ffmpeg ffmpeg = videos ? new Ffmpeg(frameSeconds) : null;
    EncodedField field =
        new EncodedField(name, recipe, columns, table.folder(), keeps ? thumbnail : null, ffmpeg);
    encoded.add(field);
    JsonNode definition = mapped.get(name);
    if (definition == null) {
      String frames = videos ? FrameFields.framesOf(name) : null;
      if (videos) {
        schema.newFields().add(null, frames, Type.NESTED);
        schema.newFields().add(frames, Cells.path(frames, FrameFields.SECOND), Type.DOUBLE);
      }
      ObjectNode added = schema.newFields().add(frames, name, field.type());
      if (field.dims() != TextEncoder.SPARSE) {
        added.put("dims", field.dims());
      }
    } else if (Type.of(definition) != field.type()
        || definition.path("dims").asInt(field.dims()) != field.dims()) {
      throw new IllegalArgumentException(
          "%s makes a %s of %d dimensions, but field [%s] is %s"
              .formatted(recipe, field.type(), field.dims(), name, definition));
    }
  }

  private void readTexts(List<String> columns, Consumer<String> consumer) throws IOException {
    try (Rows rows = table.open()) {
      for (Row row = rows.next(); row != null; row = rows.next()) {
        String text = row.problem() == null ? EncodedField.text(row.values(), columns) : "";
        if (!text.isBlank()) {
          consumer.accept(text);
        }
      }
    }
  }

  private void requireUseOf(Roles roles, Models models) {
    if (roles.frameSeconds() != null && encoded.stream().noneMatch(EncodedField::takesVideos)) {
      throw new IllegalArgumentException(
          "--frame-seconds needs a column of videos; name it with --video");
    }
    if (models.text() != null && encoded.stream().allMatch(f -> f.recipe().takesImages())) {
      throw new IllegalArgumentException(
          "--text-model needs a column of text; name it with --text");
    }
    if (models.image() != null && encoded.stream().noneMatch(f -> f.recipe().takesImages())) {
      throw new IllegalArgumentException(
          "--image-model needs a column of images; name it with --image");
    }
  }

  private void requireVectors() {
    if (encoded.isEmpty()
        && schema.columns().values().stream().noneMatch(c -> c.type().isVector())) {
      StringBuilder message =
          new StringBuilder("found no vectors in " + table.name())
              .append("; name a column with --vector, --text or --image. The columns are ")
              .append(Names.some(schema.names()));
      schema
          .survey()
          .profiles()
          .forEach(
              (name, profile) -> {
                if (profile.vectors().problem() != null) {
                  message
                      .append(". In [")
                      .append(name)
                      .append("], ")
                      .append(profile.vectors().problem());
                }
              });
      schema.survey().notes().forEach(note -> message.append('\n').append(note));
      throw new IllegalArgumentException(message.toString());
    }
  }
}
