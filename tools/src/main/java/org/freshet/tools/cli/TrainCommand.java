package org.freshet.tools.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.Callable;
import org.freshet.tools.data.FashionMnist;
import org.freshet.tools.table.Table;
import org.freshet.tools.train.Examples;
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
    description = "Train an autoencoder on your images, without labels, for load --image-model.")
final class TrainCommand implements Callable<Integer> {
  private static final int MAX_DIMS = 4096;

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
      names = "--image",
      paramLabel = "COLUMN",
      description = "A table's column of images (default: ${DEFAULT-VALUE}).")
  String column = Table.IMAGE;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "The model to write (default: ${DEFAULT-VALUE}).")
  Path out = Path.of("autoencoder.onnx");

  @Mixin DialectOptions dialect = new DialectOptions();

  @Override
  public Integer call() throws IOException {
    if (dims < 2 || dims > MAX_DIMS) {
      throw new IllegalArgumentException(
          "--dims must be between 2 and " + MAX_DIMS + " but was " + dims);
    }
    if (Files.exists(out)) {
      throw new IllegalArgumentException(
          out + " exists, and an index may depend on it; give another --out");
    }
    if (!Files.isWritable(out.toAbsolutePath().getParent())) {
      throw new IllegalArgumentException("cannot write " + out + "; give another --out");
    }
    if (input == null) {
      System.out.println("Photos: " + FashionMnist.CREDIT + ".");
    }
    Examples examples =
        input == null
            ? Examples.fashionMnist()
            : Examples.of(dialect.table(input), column, System.err::println);
    Training training = new Training(examples);
    training.write(dims, out);
    System.out.printf(
        Locale.ROOT,
        "Learned from %,d images. Use it with --image-model %s%n",
        examples.training().size(),
        out);
    if (!examples.heldOut().isEmpty()) {
      System.out.printf(
          Locale.ROOT,
          "Same-class precision@10 of %,d held-out images:%n  %.3f  the autoencoder%n"
              + "  %.3f  raw pixels%n  %.3f  the built-in pixels encoder%n",
          examples.heldOut().size(),
          training.precision(out.toAbsolutePath().toString()),
          training.precisionOfRawPixels(),
          training.precision("pixels"));
    }
    return 0;
  }
}
