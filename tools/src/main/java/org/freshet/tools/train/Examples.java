package org.freshet.tools.train;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import me.tongfei.progressbar.ProgressBar;
import org.freshet.tools.data.FashionMnist;
import org.freshet.tools.data.FashionMnist.Photo;
import org.freshet.tools.image.Images;
import org.freshet.tools.io.Progress;
import org.freshet.tools.load.Cells;
import org.freshet.tools.table.Names;
import org.freshet.tools.table.Row;
import org.freshet.tools.table.Rows;
import org.freshet.tools.table.Table;

/**
 * The images that an encoder learns from, shrunk to the most that it can see. One without a label
 * has the empty one.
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
   * A random sample of a table's images. Labels are scarce, so the images that have one get at
   * least half of it.
   *
   * @param labelColumn null for none, but for the subfolders of a folder
   * @param skipped told of each image that cannot be read
   */
  public static Examples of(
      Table table, String column, String labelColumn, Consumer<String> skipped) throws IOException {
    Reservoir<Photo> labelled = new Reservoir<>(MAX_IMAGES);
    Reservoir<Photo> others = new Reservoir<>(MAX_IMAGES);
    try (Rows rows = table.open();
        ProgressBar bar = Progress.bar("Reading", 100)) {
      if (!rows.columns().isEmpty()) {
        Names.require("--image", column, rows.columns());
        if (labelColumn != null) {
          Names.require("--label", labelColumn, rows.columns());
        }
      }
      for (Row next = rows.next(); next != null; next = rows.next()) {
        bar.stepTo(Math.round(100 * rows.progress()));
        Row row = next;
        String label =
            labelColumn == null
                ? Objects.toString(row.values().get(Table.FOLDER), "")
                : Cells.asLabel(cell(row, labelColumn));
        (label.isEmpty() ? others : labelled).offer(() -> read(table, row, column, label, skipped));
      }
    }
    if (labelled.size() + others.size() < MIN_IMAGES) {
      throw new IOException(
          "training needs at least %d images, but %s has %d in [%s]"
              .formatted(MIN_IMAGES, table.name(), labelled.size() + others.size(), column));
    }
    List<Photo> known = labelled.take(Math.max(MAX_IMAGES / 2, MAX_IMAGES - others.size()));
    boolean judges =
        known.size() >= MIN_TO_HOLD_OUT && known.stream().map(Photo::label).distinct().count() > 1;
    int held = judges ? Math.min(MAX_HELD_OUT, known.size() / 10) : 0;
    List<Photo> training = new ArrayList<>(known.subList(held, known.size()));
    training.addAll(others.take(MAX_IMAGES - known.size()));
    return new Examples(training, List.copyOf(known.subList(0, held)));
  }

  /** The training images that have a label. */
  List<Photo> labelled() {
    return training.stream().filter(photo -> !photo.label().isEmpty()).toList();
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

  private static Object cell(Row row, String column) {
    return Names.find(column, row.values().keySet()).map(row.values()::get).orElse(null);
  }

  private static Photo read(
      Table table, Row row, String column, String label, Consumer<String> skipped) {
    Object cell = cell(row, column);
    String problem = row.problem();
    if (problem == null && cell != null) {
      try {
        BufferedImage image = Images.read(cell, table.folder());
        return new Photo(
            Images.resize(
                image, Math.min(MAX_SIDE, image.getWidth()), Math.min(MAX_SIDE, image.getHeight())),
            label);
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
