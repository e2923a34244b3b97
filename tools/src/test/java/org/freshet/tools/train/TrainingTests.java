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
  public void aColumnLabelsSomeImagesAndTheOthersAreUsedToo() throws IOException {
    StringBuilder lines = new StringBuilder("image,kind\n");
    List<String> none = List.of(" ", "NA", "NaN", "-1");
    for (int i = 0; i < 40; i++) {
      String kind = i < 10 ? "kind" + i % 2 : none.get(i % none.size());
      lines.append("colour%d/%d.png,%s\n".formatted(i % 2, i, kind));
    }
    Path table = Files.writeString(drawSquares(40).resolve("squares.csv"), lines);
    Examples examples = examples(table, "kind");
    assertThat(examples.training()).hasSize(40);
    assertThat(Labels.of(examples, 100).classes()).extracting(List::size).containsExactly(5, 5);
    assertThat(Labels.of(examples, 3).count()).isEqualTo(6);
    assertThatThrownBy(() -> examples(table, "sort")).hasMessageContaining("--label");
    assertThatThrownBy(() -> Labels.of(examples(table, null), 100))
        .hasMessageContaining("but the images have 0");
  }

  @Test
  public void imagesOutsideTheSubfoldersAreNeitherHeldOutNorAClass() throws IOException {
    Path folder = drawSquares(200);
    for (int i = 0; i < 100; i++) {
      Files.copy(folder.resolve("colour" + i % 2 + "/" + i + ".png"), folder.resolve(i + ".png"));
    }
    Examples examples = examples(folder, null);
    assertThat(examples.training()).hasSize(280);
    assertThat(examples.heldOut()).hasSize(20).noneMatch(photo -> photo.label().isEmpty());
    assertThat(Labels.of(examples, 1000).count()).isEqualTo(180);
    assertThat(new Training(examples).precisionOfRawPixels()).isGreaterThan(0.9);
  }

  @Test
  public void aHandfulIsTooFew() {
    assertThatThrownBy(() -> squares(5)).hasMessageContaining("at least 20 images");
  }

  @Test
  public void learnsColourImages() throws IOException {
    assumeSlow();
    Training training = new Training(squares(200));
    assertThat(precision(training, training.autoencoder(4))).isGreaterThan(0.9);
  }

  @Test
  public void aGanLearnsThemIntoMoreDimensionsThanThereAreImages() throws IOException {
    assumeSlow();
    Training training = new Training(squares(200));
    assertThat(precision(training, training.gan(Method.GAN.maxDims()))).isGreaterThan(0.9);
  }

  @Test
  public void aFewLabelsAndManyPhotosBeatEitherAlone() throws IOException {
    assumeSlow();
    Examples examples = fashion();
    Training training = new Training(examples);
    Labels labels = Labels.of(examples, 30);
    assertThat(precision(training, training.gan(32, labels)))
        .isGreaterThan(training.precisionOfRawPixels() + 0.02)
        .isGreaterThan(training.precisionOfLabelsAlone(32, labels));
  }

  @Test
  public void sixteenNumbersFindPhotosOfTheSameClassAsWellAsAllPixelsDo() throws IOException {
    assumeSlow();
    Training training = new Training(fashion());
    assertThat(precision(training, training.autoencoder(16)))
        .isGreaterThan(training.precisionOfRawPixels() - 0.01);
  }

  private static Examples fashion() throws IOException {
    return new Examples(
        FashionMnist.trainingPhotos(FashionMnist.folder(), 5000),
        FashionMnist.testPhotos(FashionMnist.folder(), 1000));
  }

  private double precision(Training training, byte[] model) throws IOException {
    return training.precision(
        Files.write(temporary.getRoot().toPath().resolve("model.onnx"), model).toString());
  }

  /** Red and blue squares on white, in a folder for each colour. */
  private Examples squares(int count) throws IOException {
    return examples(drawSquares(count), null);
  }

  private Examples examples(Path input, String label) throws IOException {
    return Examples.of(Table.of(input, Table.Dialect.DETECTED), Table.IMAGE, label, skipped::add);
  }

  private Path drawSquares(int count) throws IOException {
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
    return folder;
  }

  private static void assumeSlow() {
    assumeTrue("part of the slow suite", Boolean.getBoolean("tests.slow"));
  }
}
