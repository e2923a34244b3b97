package org.freshet.tools.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import javax.imageio.ImageIO;
import org.apache.lucene.util.IOConsumer;
import org.freshet.tools.encode.Models;
import org.freshet.tools.image.Images;
import org.freshet.tools.io.Vecs;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.Timeout;

/**
 * Valid files with random damage either load or are refused with a message, in little time and
 * memory.
 */
public class MutatedFilesTests extends FileTestCase {
  private static final int EFFORT = Boolean.getBoolean("tests.slow") ? 20 : 1;
  private static final String SEED = System.getProperty("tests.seed", "1");
  private static final long MOST_ALLOCATED_BYTES = 100_000_000;
  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

  /** The syntax of the text formats, and extreme lengths for the binary ones. */
  private static final List<String> PIECES =
      List.of(
          "\"",
          ",",
          ";",
          "\t",
          "\n",
          "\r",
          "[",
          "]",
          "{",
          "}",
          "(",
          ".",
          "-",
          ":",
          "\\",
          "e999",
          "null",
          "NaN",
          "99999999999999999999",
          "\0",
          "\0\0\0\0",
          "\377\377\377\377",
          "\377\377\377\177",
          "\177\377\377\377",
          "\377\376");

  private static final String CSV =
      """
      Stock list
      id,name,price,posted,sold,embedding
      1,"Caf\u00e9, ""big""
      table",12.5,2024-03-01 10:00+01:00,true,"[0.5, -1.25, 3]"
      2,Lamp,"$1,200.00",25 Mar 2024,false,[1e-3 2 0]
      3,Rug,7,2024-12-02,false,"array([1., 1., 1.])"
      """;

  private static final String JSON =
      """
      {"id": 1, "tags": ["a", "b"], "more": {"x": 1.5}, "day": "2024-03-01", "v": [0.5, -1, 3]}
      {"id": 2, "tags": [], "more": null, "day": "2024-03-25T10:00:00Z", "v": [1e-3, 2, 0]}
      """;

  @Rule public final Timeout timeout = Timeout.seconds(60L * EFFORT);

  private final Random random = new Random(SEED.hashCode());

  @Test
  public void delimitedText() throws IOException {
    mutate(file("a.csv", CSV), 150, Loaded::of);
    mutate(Files.writeString(path("wide.csv"), CSV, UTF_16), 30, Loaded::of);
    mutate(file("spread.csv", "v0;v1;v2;v3;day\n0,5;1;2;3;25.03.2024\n4;5;6;7;\n"), 60, Loaded::of);
    mutate(file("bare.txt", "0.5 1 2\n3 4e-1 5\n"), 40, Loaded::of);
    String copy = "1\ta\\tb\t{1:1,3:2}/5\tAACAPwAAAEA=\n2\t\\N\t{}/5\tAACAPwAAAEA=\n\\.\n";
    mutate(file("a.tsv", copy), 100, file -> Loaded.of(file, Loaded.named("a", "b", "c", "d")));
    mutate(gzip(file("packed.csv", CSV)), 30, Loaded::of);
  }

  @Test
  public void json() throws IOException {
    mutate(file("a.jsonl", JSON), 150, Loaded::of);
    mutate(file("a.json", "[" + JSON.replace("\n", ",\n") + "]"), 100, Loaded::of);
    String frame = "{'t': {'0': 'a', '1': 'b'}, 'o': {'0': [{'v': [1, 2]}], '1': {'v': [3, 4]}}}";
    mutate(file("frame.json", frame.replace('\'', '"')), 150, Loaded::of);
  }

  @Test
  public void binaryVectors() throws IOException {
    Vecs.write(path("a.fvecs"), new float[][] {{1, 2}, {3, 4}});
    mutate(path("a.fvecs"), 60, Loaded::of);
    mutate(Files.write(path("a.bvecs"), HexFormat.of().parseHex("0200000001c8")), 40, Loaded::of);
    mutate(gzip(numPy()), 20, Loaded::of);
    mutate(numPy(), 100, Loaded::of);
  }

  @Test
  public void npz() throws IOException {
    Map<String, byte[]> arrays =
        Map.of("v", Files.readAllBytes(numPy()), "id", npy("|S1", "2,", new byte[] {'a', 'b'}));
    mutate(npz("a.npz", arrays), 60, Loaded::of);
  }

  @Test
  public void parquet() throws IOException, SQLException {
    String select =
        "SELECT i, 'ad ' || i AS name, DATE '2024-03-01' AS day, [i, 1]::FLOAT[] AS v FROM range(9) t(i)";
    mutate(parquet("a.parquet", select), 60, Loaded::of);
  }

  @Test
  public void images() throws IOException {
    BufferedImage image = new BufferedImage(8, 8, BufferedImage.TYPE_INT_RGB);
    image.setRGB(0, 0, 8, 8, random.ints(64).toArray(), 0, 8);
    for (String format : List.of("png", "jpg", "gif", "bmp", "tiff")) {
      ImageIO.write(image, format, path("a." + format).toFile());
      mutate(path("a." + format), 60, file -> Images.decode(Files.readAllBytes(file), 1_000_000));
    }
  }

  @Test
  public void wordVectors() throws IOException {
    IOConsumer<Path> encode =
        file ->
            new Models(file.toString(), null, List.of(), null)
                .forText(List.of("text"), _ -> {})
                .openText()
                .encodeAll(List.of("red sofa"));
    mutate(file("words.vec", "2 2\nred 3 0\nsofa 0 4\n"), 100, encode);
    mutate(file("words.bin", "2 2\nred \0\0\0@\0\0\0@\nsofa \0\0\0@\0\0\0\0"), 100, encode);
  }

  private void mutate(Path file, int times, IOConsumer<Path> read) throws IOException {
    byte[] valid = Files.readAllBytes(file);
    read.accept(file);
    for (int time = 0; time < times * EFFORT; time++) {
      byte[] bytes = valid;
      for (int changes = 1 + random.nextInt(3); changes > 0; changes--) {
        bytes = changed(bytes);
      }
      Files.write(file, bytes);
      String which =
          "%s, seed %s: %s".formatted(file.getFileName(), SEED, HexFormat.of().formatHex(bytes));
      long before = THREADS.getCurrentThreadAllocatedBytes();
      try {
        read.accept(file);
      } catch (IOException e) {
        assertThat(e.getMessage()).as(which).isNotBlank();
      } catch (RuntimeException | OutOfMemoryError e) {
        // The command prints this kind as a message. Its subclasses come from a parser's insides.
        if (e.getClass() != IllegalArgumentException.class) {
          throw new AssertionError(which, e);
        }
      }
      assertThat(THREADS.getCurrentThreadAllocatedBytes() - before)
          .as(which)
          .isLessThan(MOST_ALLOCATED_BYTES);
    }
  }

  /** The bytes with a stretch overwritten, put in, repeated or taken out, or with the end cut. */
  private byte[] changed(byte[] bytes) {
    int at = random.nextInt(bytes.length + 1);
    int stretch = Math.min(bytes.length - at, 1 + random.nextInt(12));
    byte[] piece =
        random.nextInt(3) == 0
            ? new byte[] {(byte) random.nextInt()}
            : PIECES.get(random.nextInt(PIECES.size())).getBytes(ISO_8859_1);
    ByteArrayOutputStream changed = new ByteArrayOutputStream();
    changed.write(bytes, 0, at);
    int resume = at;
    switch (random.nextInt(10)) {
      case 0 -> resume = bytes.length;
      case 1 -> resume += stretch;
      case 2 -> changed.write(bytes, at, stretch);
      case 3, 4 -> changed.writeBytes(piece);
      default -> {
        changed.writeBytes(piece);
        resume = Math.min(bytes.length, at + piece.length);
      }
    }
    changed.write(bytes, resume, bytes.length - resume);
    return changed.toByteArray();
  }
}
