package org.freshet.tools.encode;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.cfg.EnumFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

/**
 * How a field's vectors are made. The index keeps it in its mapping's {@code _meta}, so that later
 * loads and queries make theirs in the same way. Parts that the encoder has no use for are null.
 *
 * @param columns the fields that hold its input
 * @param model where the model's file was last seen
 * @param sha256 the digest of that file
 * @param besideSha256 that of the files beside an ONNX model; a record may lack it
 * @param wordCounts TF-IDF's statistics
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record Recipe(
    Kind encoder,
    List<String> columns,
    String model,
    String sha256,
    String besideSha256,
    List<String> layers,
    PixelScale pixels,
    String wordCounts) {
  private static final String IN_MAPPING = "/_meta/freshet/encoders";
  private static final ObjectMapper JSON =
      JsonMapper.builder()
          .propertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
          .enable(EnumFeature.WRITE_ENUMS_TO_LOWERCASE)
          .enable(MapperFeature.ACCEPT_CASE_INSENSITIVE_ENUMS)
          .build();

  /** The encoders. */
  public enum Kind {
    MINILM,
    ONNX_TEXT,
    TFIDF,
    WORD_VECTORS,
    PIXELS,
    ONNX_IMAGE
  }

  /** The recipes in an index's mapping, by the field that each fills. */
  public static Map<String, Recipe> allIn(JsonNode mapping) throws IOException {
    Map<String, Recipe> recipes = new LinkedHashMap<>();
    for (Map.Entry<String, JsonNode> field : mapping.at(IN_MAPPING).properties()) {
      recipes.put(field.getKey(), JSON.treeToValue(field.getValue(), Recipe.class));
    }
    return recipes;
  }

  /** Records this in a mapping as the recipe of a field. */
  public void addTo(ObjectNode mapping, String field) {
    mapping.withObject(IN_MAPPING).set(field, JSON.valueToTree(this));
  }

  /** Whether its input is an image, and not text. */
  public boolean takesImages() {
    return encoder == Kind.PIXELS || encoder == Kind.ONNX_IMAGE;
  }

  /** Loads the encoder of a recipe for text. */
  public TextEncoder openText() throws IOException {
    return switch (encoder) {
      case MINILM -> new SentenceEncoder();
      case ONNX_TEXT -> new SentenceEncoder(unchangedModel());
      case TFIDF -> new TfIdf(wordCounts);
      case WORD_VECTORS -> new WordVectors(unchangedModel());
      case PIXELS, ONNX_IMAGE -> throw new IllegalStateException(this + " takes images");
    };
  }

  /** Loads the encoder of a recipe for images. */
  public ImageEncoder openImage() throws IOException {
    return switch (encoder) {
      case PIXELS -> new PixelEncoder();
      case ONNX_IMAGE -> ImageNetwork.open(unchangedModel(), layers, pixels);
      case MINILM, ONNX_TEXT, TFIDF, WORD_VECTORS ->
          throw new IllegalStateException(this + " takes text");
    };
  }

  @Override
  public String toString() {
    String options =
        pixels == null ? "" : " (layers " + layers + ", pixels " + lowerCase(pixels) + ")";
    return model == null ? lowerCase(encoder) : model + options;
  }

  /** Whether this gives the vectors of a recorded one, wherever their models lie. */
  boolean agreesWith(Recipe other) {
    return encoder == other.encoder
        && Objects.equals(sha256, other.sha256)
        && (other.besideSha256 == null || other.besideSha256.equals(besideSha256))
        && Objects.equals(layers, other.layers)
        && pixels == other.pixels;
  }

  private Path unchangedModel() throws IOException {
    Path file = Path.of(model);
    ModelFiles files = new ModelFiles(file);
    if (!Files.isRegularFile(file) || !files.digest().equals(sha256)) {
      throw new IOException(
          "the index was filled by %s, which is gone or has changed; give a copy of it with %s"
              .formatted(model, takesImages() ? "--image-model" : "--text-model"));
    }
    if (besideSha256 != null && !besideSha256.equals(files.digestBeside(encoder))) {
      throw new IOException(
          "the index was filled by %s, whose weights, tokenizer or pooling are gone or have changed; give a copy of it that has the old ones with %s"
              .formatted(model, takesImages() ? "--image-model" : "--text-model"));
    }
    return file;
  }

  private static String lowerCase(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }
}
