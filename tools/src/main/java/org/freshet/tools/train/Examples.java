package org.freshet.tools.train;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.function.Consumer;
import me.tongfei.progressbar.ProgressBar;
import org.freshet.tools.data.FashionMnist;
import org.freshet.tools.data.FashionMnist.Photo;
import org.freshet.tools.image.Images;
import org.freshet.tools.io.Progress;
import org.freshet.tools.table.Names;
import org.freshet.tools.table.Row;
import org.freshet.tools.table.Rows;
import org.freshet.tools.table.Table;

/**
 * The images that an encoder learns from, shrunk to the most that it can see.
 *
 * @param heldOut labelled images that it does not learn from, to judge it by; perhaps none
 */
public record Examples(List<Photo> training, List<Photo> heldOut) {
  static final int MAX_SIDE = 32;

  private static final int MIN_IMAGES = 20;
  private static final int MAX_IMAGES = 60_000;
  private static final int MAX_HELD_OUT = 1000;
  private static final int MIN_TO_HOLD_OUT = 200;

  /** Fashion-MNIST's training photos, and the first thousand of its test photos. */
  public static Examples fashionMnist() throws IOException {
    return new Examples(
        FashionMnist.trainingPhotos(FashionMnist.folder(), MAX_IMAGES),
        FashionMnist.testPhotos(FashionMnist.folder(), MAX_HELD_OUT));
  }

  /**
   * A random sample of a table's images. The subfolders of a folder count as labels.
   *
   * @param skipped told of each image that cannot be read
   */
  public static Examples of(Table table, String column, Consumer<String> skipped)
      throws IOException {
    Random random = new Random(1);
    List<Photo> sample = new ArrayList<>();
    try (Rows rows = table.open();
        ProgressBar bar = Progress.bar("Reading", 100)) {
      if (!rows.columns().isEmpty()) {
        Names.require("--image", column, rows.columns());
      }
      long seen = 0;
      for (Row row = rows.next(); row != null; row = rows.next()) {
        bar.stepTo(Math.round(100 * rows.progress()));
        long place = sample.size() < MAX_IMAGES ? sample.size() : random.nextLong(seen + 1);
        seen++;
        Photo photo = place < MAX_IMAGES ? read(table, row, column, skipped) : null;
        if (photo != null && place == sample.size()) {
          sample.add(photo);
        } else if (photo != null) {
          sample.set((int) place, photo);
        }
      }
    }
    if (sample.size() < MIN_IMAGES) {
      throw new IOException(
          "training needs at least %d images, but %s has %d in [%s]"
              .formatted(MIN_IMAGES, table.name(), sample.size(), column));
    }
    Collections.shuffle(sample, random);
    boolean labelled = sample.stream().map(Photo::label).distinct().count() > 1;
    int held =
        labelled && sample.size() >= MIN_TO_HOLD_OUT
            ? Math.min(MAX_HELD_OUT, sample.size() / 10)
            : 0;
    return new Examples(sample.subList(held, sample.size()), sample.subList(0, held));
  }

  /** The side of the square that the images are stretched to: a multiple of four. */
  int side() {
    int longest =
        training.stream()
            .mapToInt(photo -> Math.max(photo.image().getWidth(), photo.image().getHeight()))
            .max()
            .orElseThrow();
    return 4 * Math.ceilDiv(longest, 4);
  }

  /** 1 if all the images are grey, or else 3. */
  int channels() {
    return training.stream().map(Photo::image).allMatch(Examples::isGrey) ? 1 : 3;
  }

  private static Photo read(Table table, Row row, String column, Consumer<String> skipped) {
    Object cell = Names.find(column, row.values().keySet()).map(row.values()::get).orElse(null);
    String problem = row.problem();
    if (problem == null && cell != null) {
      try {
        BufferedImage image = Images.read(cell, table.folder());
        return new Photo(
            Images.resize(
                image, Math.min(MAX_SIDE, image.getWidth()), Math.min(MAX_SIDE, image.getHeight())),
            Objects.toString(row.values().get(Table.FOLDER), ""));
      } catch (Images.BadImageException e) {
        problem = (cell instanceof String path ? path + ": " : "") + e.getMessage();
      }
    }
    if (problem != null) {
      skipped.accept("Skipped row " + row.line() + ", " + problem);
    }
    return null;
  }

  private static boolean isGrey(BufferedImage image) {
    int width = image.getWidth();
    for (int pixel : image.getRGB(0, 0, width, image.getHeight(), null, 0, width)) {
      if ((pixel & 0xffffff) != (pixel & 0xff) * 0x010101) {
        return false;
      }
    }
    return true;
  }
}
