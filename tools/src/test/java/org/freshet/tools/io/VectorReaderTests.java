package org.freshet.tools.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** Files of vectors, good and bad. */
public class VectorReaderTests {
  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  @Test
  public void vecsFilesHaveTheCommonLayout() throws IOException {
    Vecs.write(file("a.fvecs"), new float[][] {{1, -2}});
    assertThat(Files.readAllBytes(file("a.fvecs"))).isEqualTo(hex("020000000000803f000000c0"));
    assertThat(VectorReader.readAll(file("a.fvecs"))).isDeepEqualTo(new float[][] {{1, -2}});
    Vecs.write(file("a.ivecs"), new int[][] {{7}, {8}});
    assertThat(Vecs.readInts(file("a.ivecs"))).isDeepEqualTo(new int[][] {{7}, {8}});
  }

  @Test
  public void badFvecsNameTheRow() throws IOException {
    Path file = file("a.fvecs");
    Vecs.write(file, new float[][] {{1, 2}, {3}});
    assertRefused(file, "row 2 has 1 dimensions but the first has 2");
    assertRefused(Files.write(file, Arrays.copyOf(Files.readAllBytes(file), 9)), "row 1 is cut");
    assertRefused(Files.writeString(file, "0.5,0.25"), "another format");
  }

  @Test
  public void npyTypesAndByteOrders() throws IOException {
    float[][] expected = {{1, -2}};
    assertThat(read("<f4", "False", "(1, 2)", "0000803f000000c0")).isDeepEqualTo(expected);
    assertThat(read(">f4", "False", "(1, 2)", "3f800000c0000000")).isDeepEqualTo(expected);
    assertThat(read("<f2", "False", "(1, 2)", "003c00c0")).isDeepEqualTo(expected);
    assertThat(read(">f8", "False", "(1, 2)", "3ff0000000000000c000000000000000"))
        .isDeepEqualTo(expected);
    assertThat(read("|i1", "False", "(1, 2)", "01fe")).isDeepEqualTo(expected);
    assertThat(read("|u1", "False", "(1, 2)", "01fe")).isDeepEqualTo(new float[][] {{1, 254}});
  }

  @Test
  public void npyInFortranOrderIsNotMisread() throws IOException {
    assertThat(read("|u1", "True", "(2, 3)", "010402050306"))
        .isDeepEqualTo(new float[][] {{1, 2, 3}, {4, 5, 6}});
  }

  @Test
  public void badNpyNamesTheCause() throws IOException {
    assertRefused(npy("<c8", "False", "(1, 1)", "00"), "must hold float16");
    assertRefused(npy("|u1", "False", "(2,)", "0000"), "must be a matrix");
    assertRefused(npy("|u1", "False", "(1, 1, 2)", "0000"), "must be a matrix");
    assertRefused(npy("<f4", "False", "(2, 2)", "0000"), "cut short");
    assertRefused(Files.writeString(file("a.npy"), ""), "not a NumPy file");
  }

  @Test
  public void otherFilesAreRefused() throws IOException {
    assertRefused(file("absent.npy"), "is not a file");
    assertRefused(Files.writeString(file("a.csv"), "1,2"), "neither a .fvecs nor a .npy");
  }

  private float[][] read(String type, String fortran, String shape, String data)
      throws IOException {
    return VectorReader.readAll(npy(type, fortran, shape, data));
  }

  private Path npy(String type, String fortran, String shape, String data) throws IOException {
    byte[] header =
        "{'descr': '%s', 'fortran_order': %s, 'shape': %s, }\n"
            .formatted(type, fortran, shape)
            .getBytes(StandardCharsets.US_ASCII);
    ByteBuffer bytes = ByteBuffer.allocate(10 + header.length + data.length() / 2);
    bytes.order(ByteOrder.LITTLE_ENDIAN).put(hex("934e554d50590100"));
    bytes.putShort((short) header.length).put(header).put(hex(data));
    return Files.write(file("a.npy"), bytes.array());
  }

  private Path file(String name) {
    return temporary.getRoot().toPath().resolve(name);
  }

  private static byte[] hex(String digits) {
    return HexFormat.of().parseHex(digits);
  }

  private static void assertRefused(Path file, String cause) {
    assertThatThrownBy(() -> VectorReader.readAll(file))
        .isInstanceOf(IOException.class)
        .hasMessageContainingAll(file.toString(), cause);
  }
}
