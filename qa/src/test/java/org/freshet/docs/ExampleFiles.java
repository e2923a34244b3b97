package org.freshet.docs;

import io.jhdf.HdfFile;
import io.jhdf.WritableHdfFile;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import javax.imageio.ImageIO;
import org.freshet.tools.encode.OnnxFile;

/** Tiny generated files under the names that the manual's commands use. */
final class ExampleFiles {
  private static final float[] VECTOR = {1, 2, 3, 4, 5, 6, 7, 8};

  private final Path folder;

  ExampleFiles(Path folder) throws IOException, SQLException {
    this.folder = folder;
    Files.writeString(
        folder.resolve("ads.csv"),
        "sku,title,description,photo,posted\na1,Wool coat,Hardly worn,coat.jpg,2025-06-01\n");
    writeImagesAndTheirModel();
    writeVectors();
    writePublishedForms();
  }

  /** The command with the paths of the files that it names. */
  List<String> resolve(List<String> command) {
    return command.stream()
        .map(word -> word.matches("\\w+(\\.[a-z]\\w*|/)") ? folder.resolve(word).toString() : word)
        .toList();
  }

  private void writeImagesAndTheirModel() throws IOException {
    BufferedImage image = new BufferedImage(8, 8, BufferedImage.TYPE_INT_RGB);
    image.setRGB(3, 3, 0xFFFFFF);
    ImageIO.write(image, "jpg", folder.resolve("coat.jpg").toFile());
    Path photos = Files.createDirectory(folder.resolve("photos"));
    Files.copy(folder.resolve("coat.jpg"), photos.resolve("coat.jpg"));
    Files.write(
        folder.resolve("photos.onnx"),
        new OnnxFile()
            .input("image", 1, 1, 8, 8)
            .node("Flatten", List.of("image"), "flat", Map.of())
            .toBytes("flat"));
  }

  private void writeVectors() throws IOException, SQLException {
    String header = "{'descr': '<f4', 'fortran_order': False, 'shape': (1, 8), }\n";
    ByteBuffer npy = ByteBuffer.allocate(10 + header.length() + VECTOR.length * Float.BYTES);
    npy.order(ByteOrder.LITTLE_ENDIAN).put((byte) 0x93).put(ascii("NUMPY"));
    npy.putShort((short) 1).putShort((short) header.length()).put(ascii(header));
    npy.asFloatBuffer().put(VECTOR);
    Files.write(folder.resolve("vectors.npy"), npy.array());
    try (Connection database = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = database.createStatement()) {
      statement.execute(
          "COPY (SELECT %s::FLOAT[] AS v) TO '%s'"
              .formatted(Arrays.toString(VECTOR), folder.resolve("vectors.parquet")));
    }
  }

  private void writePublishedForms() throws IOException {
    Files.writeString(folder.resolve("ids.csv"), "id\na1\n");
    Files.writeString(folder.resolve("items.tsv"), "1\tRed bike\t[1,2,3]\n");
    Files.writeString(
        folder.resolve("batch.jsonl"),
        "{'custom_id': 'a1', 'response': {'body': {'data': [{'embedding': [0.1, 0.2, 0.3]}]}}}"
            .replace('\'', '"'));
    Path data = Files.createDirectories(folder.resolve("dataset/data"));
    Files.copy(folder.resolve("vectors.parquet"), data.resolve("train-00000-of-00001.parquet"));
    try (WritableHdfFile sift = HdfFile.write(folder.resolve("sift.hdf5"))) {
      sift.putDataset("train", new float[][] {VECTOR});
    }
  }

  private static byte[] ascii(String text) {
    return text.getBytes(StandardCharsets.US_ASCII);
  }
}
