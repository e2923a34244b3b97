package org.freshet.tools.encode;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.freshet.tools.encode.OnnxFile.ANY;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.lucene.util.VectorUtil;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** Image encoders, with networks small enough to work out by hand. */
public class ImageEncodersTests {
  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  /** Two red pixels, a green one and a black one. */
  private final BufferedImage image = image(0xff0000, 0xff0000, 0x00ff00, 0);

  @Test
  public void oneLayerOrSeveralArePooledIntoOneVector() throws IOException {
    Path model = twoLayers();
    // The first layer sums to (2, 1), and the second to (3, 1, 0).
    assertVector(model, List.of(), null, 3, 1, 0);
    assertVector(model, List.of("first"), null, 2, 1);
    float one = (float) Math.sqrt(1 / 5.0);
    float two = (float) Math.sqrt(1 / 10.0);
    assertVector(model, List.of("first", "second"), null, 2 * one, one, 3 * two, two, 0);
  }

  @Test
  public void layoutsAndScales() throws IOException {
    assertVector(identity(ANY, 2, 2, 3), List.of(), PixelScale.BYTE, 2, 1, 0);
    assertVector(identity(1, 3, 2, 2), List.of(), PixelScale.SIGNED, 0, -2, -4);
    assertVector(
        identity(1, 3, 2, 2),
        List.of(),
        PixelScale.IMAGENET,
        0.015f / 0.229f,
        -0.206f / 0.224f,
        -0.406f / 0.225f);
    try (ImageEncoder anySize = recipe(identity(ANY, 3, ANY, ANY), List.of(), null).openImage()) {
      assertThat(anySize.encode(image(0xff, 0xff, 0xff, 0xff))).containsExactly(0, 0, 1);
    }
  }

  @Test
  public void unfitModelsAreExplained() throws IOException {
    assertThatThrownBy(() -> recipe(twoLayers(), List.of("third"), null).openImage())
        .hasMessageContaining("no layer [third]; its last ones are [first, second]");
    assertThatThrownBy(() -> recipe(identity(1, 10), List.of(), null).openImage())
        .hasMessageContaining("must take one batch of images");
    Path words = Files.writeString(temporary.newFile().toPath(), "words");
    assertThatThrownBy(() -> recipe(words, List.of(), null).openImage())
        .hasMessageContaining("as an ONNX model");
  }

  @Test
  public void theRecordHoldsQueriesToTheSameEncoder() throws IOException {
    Path model = twoLayers();
    ObjectNode mapping = JsonNodeFactory.instance.objectNode();
    recipe(model, List.of("first"), PixelScale.BYTE).addTo(mapping, "v");
    Recipe recorded = Recipe.allIn(mapping).get("v");
    assertThat(Models.DEFAULT.confirm("v", recorded))
        .isEqualTo(recipe(model, List.of("first"), PixelScale.BYTE));
    for (Models other :
        List.of(
            new Models(null, "pixels", List.of(), null),
            new Models(null, identity(1, 3, 2, 2).toString(), List.of(), null),
            new Models(null, null, List.of("second"), null),
            new Models(null, null, List.of(), PixelScale.UNIT))) {
      assertThatThrownBy(() -> other.confirm("v", recorded))
          .hasMessageContaining("field [v] was filled by " + model);
    }

    Path moved = Files.move(model, model.resolveSibling("moved.onnx"));
    assertThatThrownBy(recorded::openImage).hasMessageContaining("gone or has changed");
    try (ImageEncoder encoder =
        new Models(null, moved.toString(), List.of(), null).confirm("v", recorded).openImage()) {
      assertThat(encoder.dims()).isEqualTo(2);
    }
  }

  @Test
  public void pixelsTellShapesApartAndGiveBlankImagesADirection() {
    PixelEncoder encoder = new PixelEncoder();
    float[] top = encoder.encode(image(0, 0, -1, -1));
    assertThat(VectorUtil.cosine(top, encoder.encode(image(0x444444, 0x444444, -1, -1))))
        .isGreaterThan(0.99f);
    assertThat(VectorUtil.cosine(top, encoder.encode(image(0, -1, 0, -1))))
        .isCloseTo(0, within(0.05f));
    assertThat(
            VectorUtil.cosine(
                encoder.encode(image(0, 0, 0, 0)), encoder.encode(image(-1, -1, -1, -1))))
        .isCloseTo(-1, within(1e-3f));
  }

  private void assertVector(Path model, List<String> layers, PixelScale scale, float... direction)
      throws IOException {
    try (ImageEncoder encoder = recipe(model, layers, scale).openImage()) {
      assertThat(encoder.dims()).isEqualTo(direction.length);
      assertThat(encoder.encode(image))
          .containsExactly(VectorUtil.l2normalize(direction), within(1e-5f));
    }
  }

  /** Red and green; then their sum, green, and nothing. */
  private Path twoLayers() throws IOException {
    return write(
        new OnnxFile()
            .input("image", ANY, 3, 2, 2)
            .weights("a", new float[] {1, 0, 0, 0, 1, 0}, 2, 3, 1, 1)
            .weights("b", new float[] {1, 1, 0, 1, 0, 0}, 3, 2, 1, 1)
            .node("Conv", List.of("image", "a"), "first", Map.of())
            .node("Conv", List.of("first", "b"), "second", Map.of())
            .toBytes("second"));
  }

  private Path identity(int... shape) throws IOException {
    return write(
        new OnnxFile()
            .input("in", shape)
            .node("Identity", List.of("in"), "out", Map.of())
            .toBytes("out"));
  }

  private Path write(byte[] model) throws IOException {
    return Files.write(temporary.newFile().toPath(), model);
  }

  private static Recipe recipe(Path model, List<String> layers, PixelScale scale)
      throws IOException {
    return new Models(null, model.toString(), layers, scale).forImages("photo");
  }

  private static BufferedImage image(int... colours) {
    BufferedImage image = new BufferedImage(2, 2, BufferedImage.TYPE_INT_RGB);
    image.setRGB(0, 0, 2, 2, colours, 0, 2);
    return image;
  }
}
