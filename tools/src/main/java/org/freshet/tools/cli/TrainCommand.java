package org.freshet.tools.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.freshet.tools.data.FashionMnist;
import org.freshet.tools.table.Table;
import org.freshet.tools.train.Examples;
import org.freshet.tools.train.Labels;
import org.freshet.tools.train.Method;
import org.freshet.tools.train.Training;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Trains an image encoder. */
@Command(
    name = "train",
    sortOptions = false,
    abbreviateSynopsis = true,
    description =
        "Train an encoder on your images, with few labels or none, for load --image-model.")
final class TrainCommand implements Callable<Integer> {
  private static final int FASHION_LABELS = 100;

  @Parameters(
      arity = "0..1",
      paramLabel = "IMAGES",
      description = "A folder of images, or a table that has them (default: Fashion-MNIST).")
  Path input;

  @Option(
      names = "--dims",
      required = true,
      paramLabel = "N",
      description = "The length of the vectors, such as 64.")
  int dims;

  @Option(
      names = "--method",
      paramLabel = "METHOD",
      description =
          "${COMPLETION-CANDIDATES} (default: ${DEFAULT-VALUE}). Only the last learns from labels.")
  Method method = Method.AUTOENCODER;

  @Option(
      names = "--image",
      paramLabel = "COLUMN",
      description = "A table's column of images (default: ${DEFAULT-VALUE}).")
  String column = Table.IMAGE;

  @Option(
      names = "--label",
      paramLabel = "COLUMN",
      description = "A table's column of classes, empty where unknown (default: the subfolders).")
  String label;

  @Option(
      names = "--labels-per-class",
      paramLabel = "N",
      description =
          "Learn from no more labels than this (default: all; of Fashion-MNIST, "
              + FASHION_LABELS
              + ").")
  Integer labelsPerClass;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "The model to write (default: METHOD.onnx).")
  Path out;

  @Mixin DialectOptions dialect = new DialectOptions();

  @Override
  public Integer call() throws IOException {
    out = Objects.requireNonNullElse(out, Path.of(method + ".onnx"));
    checkOptions();
    if (input == null) {
      System.out.println("Photos: " + FashionMnist.CREDIT + ".");
    }
    Examples examples =
        input == null
            ? Examples.fashionMnist()
            : Examples.of(dialect.table(input), column, label, System.err::println);
    int perClass =
        Objects.requireNonNullElse(
            labelsPerClass, input == null ? FASHION_LABELS : Integer.MAX_VALUE);
    Labels labels = method == Method.SEMI_SUPERVISED ? Labels.of(examples, perClass) : null;
    Training training = new Training(examples);
    byte[] model =
        switch (method) {
          case AUTOENCODER -> training.autoencoder(dims);
          case GAN -> training.gan(dims);
          case SEMI_SUPERVISED -> training.gan(dims, labels);
        };
    Files.write(out, model, StandardOpenOption.CREATE_NEW);
    System.out.printf(
        Locale.ROOT,
        "Learned from %,d images%s. Use it with --image-model %s%n",
        examples.training().size(),
        labels == null
            ? ""
            : String.format(
                Locale.ROOT,
                " and %,d labels of %,d classes",
                labels.count(),
                labels.classes().size()),
        out);
    if (!examples.heldOut().isEmpty()) {
      System.out.printf(
          Locale.ROOT,
          "Same-class precision@10 of %,d held-out images:%n",
          examples.heldOut().size());
      report(training, labels);
    }
    return 0;
  }

  private void checkOptions() {
    if (dims < 2 || dims > method.maxDims()) {
      throw new IllegalArgumentException(
          "--dims must be between 2 and %d for --method %s but was %d"
              .formatted(method.maxDims(), method, dims));
    }
    if (label != null && input == null) {
      throw new IllegalArgumentException("--label names a column, so it needs a table");
    }
    if (labelsPerClass != null && method != Method.SEMI_SUPERVISED) {
      throw new IllegalArgumentException("--labels-per-class needs --method semi-supervised");
    }
    if (labelsPerClass != null && labelsPerClass < 1) {
      throw new IllegalArgumentException(
          "--labels-per-class must be at least 1 but was " + labelsPerClass);
    }
    if (Files.exists(out)) {
      throw new IllegalArgumentException(
          out + " exists, and an index may depend on it; give another --out");
    }
    if (!Files.isWritable(out.toAbsolutePath().getParent())) {
      throw new IllegalArgumentException("cannot write " + out + "; give another --out");
    }
  }

  /** {@code labels} is null unless they were learnt from. */
  private void report(Training training, Labels labels) throws IOException {
    print(
        training.precision(out.toAbsolutePath().toString()),
        method == Method.AUTOENCODER ? "the autoencoder" : "the " + method + " encoder");
    print(training.precisionOfRawPixels(), "raw pixels");
    print(training.precision("pixels"), "the built-in pixels encoder");
    if (labels != null) {
      print(training.precisionOfLabelsAlone(dims, labels), "the same network on the labels alone");
    }
  }

  private static void print(double precision, String encoder) {
    System.out.printf(Locale.ROOT, "  %.3f  %s%n", precision, encoder);
  }
}
