package org.freshet.tools.train;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.Assume.assumeTrue;

import java.awt.Color;
import java.awt.Graphics2D;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.freshet.tools.data.FashionMnist;
import org.freshet.tools.image.Images;
import org.freshet.tools.table.Table;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** Choosing the images to learn from, and, in the slow suite, learning. */
public class TrainingTests {
  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  private final List<String> skipped = new ArrayList<>();

  @Test
  public void subfoldersAreLabelsToJudgeBy() throws IOException {
    Examples examples = squares(200);
    assertThat(examples.training()).hasSize(180);
    assertThat(examples.heldOut()).hasSize(20);
    assertThat(new int[] {examples.side(), examples.channels()}).containsExactly(32, 3);
    assertThat(skipped).singleElement().asString().contains("broken.png");
    assertThat(new Training(examples).precisionOfRawPixels()).isGreaterThan(0.9);
  }

  @Test
  public void aHandfulIsTooFew() {
    assertThatThrownBy(() -> squares(5)).hasMessageContaining("at least 20 images");
  }

  @Test
  public void learnsColourImages() throws IOException {
    assertThat(trained(squares(200), 4)).isGreaterThan(0.9);
  }

  @Test
  public void sixteenNumbersFindPhotosOfTheSameClassAsWellAsAllPixelsDo() throws IOException {
    assumeSlow();
    Examples examples =
        new Examples(
            FashionMnist.trainingPhotos(FashionMnist.folder(), 5000),
            FashionMnist.testPhotos(FashionMnist.folder(), 1000));
    assertThat(trained(examples, 16))
        .isGreaterThan(new Training(examples).precisionOfRawPixels() - 0.01);
  }

  private double trained(Examples examples, int dims) throws IOException {
    assumeSlow();
    Path model = temporary.getRoot().toPath().resolve("model.onnx");
    Training training = new Training(examples);
    training.write(dims, model);
    return training.precision(model.toString());
  }

  /** Red and blue squares on white, in a folder for each colour. */
  private Examples squares(int count) throws IOException {
    Random random = new Random(1);
    Path folder = temporary.newFolder().toPath();
    Files.writeString(folder.resolve("broken.png"), "words");
    for (int i = 0; i < count; i++) {
      BufferedImage image = new BufferedImage(48, 40, BufferedImage.TYPE_INT_RGB);
      Graphics2D canvas = image.createGraphics();
      canvas.fillRect(0, 0, 48, 40);
      canvas.setColor(i % 2 == 0 ? Color.RED : Color.BLUE);
      canvas.fillRect(random.nextInt(16), random.nextInt(12), 28, 28);
      canvas.dispose();
      Files.write(
          Files.createDirectories(folder.resolve("colour" + i % 2)).resolve(i + ".png"),
          Images.thumbnail(image));
    }
    return Examples.of(Table.of(folder, Table.Dialect.DETECTED), Table.IMAGE, skipped::add);
  }

  private static void assumeSlow() {
    assumeTrue("part of the slow suite", Boolean.getBoolean("tests.slow"));
  }
}
