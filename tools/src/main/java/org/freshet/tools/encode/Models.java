package org.freshet.tools.encode;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Consumer;
import org.apache.lucene.util.IOConsumer;
import org.freshet.tools.encode.Recipe.Kind;

/**
 * The encoders that the user asks for. What is null or empty is left to the index's record, or else
 * to the defaults.
 *
 * @param text minilm, tfidf, an ONNX file or a file of word vectors
 * @param image pixels, or an ONNX file
 */
public record Models(String text, String image, List<String> layers, PixelScale pixels) {
  /** Asks for nothing. */
  public static final Models DEFAULT = new Models(null, null, List.of(), null);

  /**
   * The recipe for a new field of text vectors.
   *
   * @param texts hands over every text of the table, if it is asked to
   */
  public Recipe forText(List<String> columns, IOConsumer<Consumer<String>> texts)
      throws IOException {
    Recipe recipe = textRecipe(columns);
    if (recipe.encoder() != Kind.TFIDF) {
      return recipe;
    }
    TfIdf.Counter counter = new TfIdf.Counter();
    texts.accept(counter::add);
    return new Recipe(Kind.TFIDF, columns, null, null, null, null, null, counter.pack());
  }

  /** The recipe for a new field of image vectors. */
  public Recipe forImages(String column) throws IOException {
    return imageRecipe(column, image, layers, Objects.requireNonNullElse(pixels, PixelScale.UNIT));
  }

  /** A field's recorded recipe, with the model's new place if it has moved. Refuses any other. */
  public Recipe confirm(String field, Recipe recorded) throws IOException {
    Recipe asked = recorded;
    if (!recorded.takesImages() && text != null) {
      asked = textRecipe(recorded.columns());
    } else if (recorded.takesImages() && (image != null || !layers.isEmpty() || pixels != null)) {
      asked =
          imageRecipe(
              recorded.columns().getFirst(),
              image == null ? recorded.model() : image,
              layers.isEmpty() && recorded.layers() != null ? recorded.layers() : layers,
              pixels == null ? recorded.pixels() : pixels);
    }
    if (!asked.agreesWith(recorded)) {
      throw new IllegalArgumentException(
          "field [%s] was filled by %s, and vectors from %s would not compare with those; use another index"
              .formatted(field, recorded, asked));
    }
    return asked.model() == null ? recorded : asked;
  }

  private Recipe textRecipe(List<String> columns) throws IOException {
    String name = text == null ? "minilm" : text.toLowerCase(Locale.ROOT);
    if (name.equals("minilm") || name.equals("tfidf")) {
      Kind kind = name.equals("tfidf") ? Kind.TFIDF : Kind.MINILM;
      return new Recipe(kind, columns, null, null, null, null, null, null);
    }
    Path file = file(text, "--text-model must be minilm, tfidf or a file");
    Kind kind = name.endsWith(".onnx") ? Kind.ONNX_TEXT : Kind.WORD_VECTORS;
    ModelFiles files = new ModelFiles(file);
    return new Recipe(
        kind, columns, file.toString(), files.digest(), files.digestBeside(kind), null, null, null);
  }

  private Recipe imageRecipe(String column, String model, List<String> pooled, PixelScale scale)
      throws IOException {
    if (model == null || model.equalsIgnoreCase("pixels")) {
      if (!layers.isEmpty() || pixels != null) {
        throw new IllegalArgumentException("--layer and --pixels need an ONNX --image-model");
      }
      return new Recipe(Kind.PIXELS, List.of(column), null, null, null, null, null, null);
    }
    Path file = file(model, "--image-model must be pixels or an ONNX file");
    ModelFiles files = new ModelFiles(file);
    return new Recipe(
        Kind.ONNX_IMAGE,
        List.of(column),
        file.toString(),
        files.digest(),
        files.digestBeside(Kind.ONNX_IMAGE),
        pooled,
        scale,
        null);
  }

  private static Path file(String name, String rule) {
    if (!Files.isRegularFile(Path.of(name))) {
      throw new IllegalArgumentException(rule + " but was [" + name + "]");
    }
    return Path.of(name).toAbsolutePath().normalize();
  }
}
