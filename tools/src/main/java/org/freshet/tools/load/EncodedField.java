package org.freshet.tools.load;

import java.awt.image.BufferedImage;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.lucene.util.IOUtils;
import org.freshet.tools.encode.ImageEncoder;
import org.freshet.tools.encode.Recipe;
import org.freshet.tools.encode.TextEncoder;
import org.freshet.tools.image.Images;
import org.freshet.tools.video.Ffmpeg;
import org.freshet.tools.video.FrameFields;
import org.freshet.tools.video.Videos;

/** A vector field that an encoder fills from the text, the image or the video in other columns. */
final class EncodedField implements Closeable {
  private final String field;
  private final Recipe recipe;
  private final List<String> columns;
  private final Path folder;
  private final String thumbnailField;
  private final TextEncoder texts;
  private final ImageEncoder images;
  private final Ffmpeg ffmpeg;
  private long unencoded;

  /**
   * Loads the encoder.
   *
   * @param folder what the paths of images are relative to
   * @param thumbnailField where to keep a small copy of each image, or null
   * @param ffmpeg null unless the column holds videos
   */
  EncodedField(
      String field,
      Recipe recipe,
      List<String> columns,
      Path folder,
      String thumbnailField,
      Ffmpeg ffmpeg)
      throws IOException {
    this.ffmpeg = ffmpeg;
    this.field = field;
    this.recipe = recipe;
    this.columns = columns;
    this.folder = folder;
    this.thumbnailField = thumbnailField;
    images = recipe.takesImages() ? recipe.openImage() : null;
    texts = recipe.takesImages() ? null : recipe.openText();
  }

  /** The text of some columns, with a line for each. */
  static String text(Map<String, Object> cells, List<String> columns) {
    return columns.stream()
        .map(column -> Cells.at(cells, column))
        .flatMap(cell -> cell instanceof List<?> items ? items.stream() : Stream.of(cell))
        .filter(item -> item != null && !(item instanceof Double number && number.isNaN()))
        .map(Cells::decoded)
        .map(Object::toString)
        .collect(Collectors.joining("\n"));
  }

  String field() {
    return field;
  }

  Recipe recipe() {
    return recipe;
  }

  List<String> columns() {
    return columns;
  }

  int dims() {
    return texts == null ? images.dims() : texts.dims();
  }

  boolean takesVideos() {
    return ffmpeg != null;
  }

  Type type() {
    return dims() == TextEncoder.SPARSE ? Type.STREAM_SPARSE_VECTOR : Type.STREAM_VECTOR;
  }

  /** How many texts held nothing that the encoder knows. */
  long unencoded() {
    return unencoded;
  }

  boolean hasInput(Map<String, Object> cells) {
    return !text(cells, columns).isBlank();
  }

  /** Adds the field to the drafts that have its input, on all cores. */
  void fill(List<Draft> all) {
    List<Draft> drafts = all.stream().filter(draft -> hasInput(draft.cells)).toList();
    if (images != null) {
      drafts.parallelStream().forEach(takesVideos() ? this::fillFromVideo : this::fillFromImage);
      return;
    }
    List<Object> vectors =
        texts.encodeAll(drafts.stream().map(draft -> text(draft.cells, columns)).toList());
    for (int i = 0; i < drafts.size(); i++) {
      if (vectors.get(i) == null) {
        unencoded++;
      } else {
        drafts.get(i).put(field, vectors.get(i));
      }
    }
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(texts, images);
  }

  private Path folderOf(Draft draft) {
    return draft.row.file() == null ? folder : draft.row.file().toAbsolutePath().getParent();
  }

  private void fillFromVideo(Draft draft) {
    List<Map<String, Object>> frames = new ArrayList<>();
    try {
      Videos.sample(
          Cells.at(draft.cells, columns.getFirst()),
          folderOf(draft),
          ffmpeg,
          (second, frame) ->
              frames.add(
                  Map.of(
                      FrameFields.SECOND,
                      second,
                      FrameFields.VECTOR,
                      new Json.Packed(images.encode(frame)))));
      draft.put(FrameFields.framesOf(field), frames);
    } catch (Ffmpeg.BadVideoException | Images.BadImageException e) {
      draft.problem = "column [" + columns.getFirst() + "]: " + e.getMessage();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void fillFromImage(Draft draft) {
    try {
      BufferedImage image = Images.read(Cells.at(draft.cells, columns.getFirst()), folderOf(draft));
      draft.put(field, images.encode(image));
      if (thumbnailField != null) {
        draft.put(thumbnailField, Images.thumbnail(image));
      }
    } catch (Images.BadImageException e) {
      draft.problem = "column [" + columns.getFirst() + "]: " + e.getMessage();
    }
  }
}
