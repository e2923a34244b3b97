package org.freshet.tools.image;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import javax.imageio.ImageIO;
import org.junit.Test;

/** Photos as cameras and editors save them. */
public class ImagesTests {
  private static final long NO_LIMIT = Long.MAX_VALUE;

  @Test
  public void greyKeepsItsLevelAndTransparencyIsWhite() throws IOException {
    BufferedImage grey = new BufferedImage(1, 1, BufferedImage.TYPE_BYTE_GRAY);
    grey.getRaster().setSample(0, 0, 0, 51);
    assertThat(Images.planes(Images.decode(file(grey, "png"), NO_LIMIT), 1, 1, 1))
        .containsExactly(new float[] {0.2f}, within(1e-4f));
    BufferedImage clear = new BufferedImage(1, 1, BufferedImage.TYPE_INT_ARGB);
    assertThat(Images.planes(Images.decode(file(clear, "png"), NO_LIMIT), 3, 1, 1))
        .containsExactly(1, 1, 1);
  }

  @Test
  public void aPhotoTakenSidewaysIsTurnedUpright() throws IOException {
    byte[] jpeg = file(new BufferedImage(40, 20, BufferedImage.TYPE_INT_RGB), "jpg");
    // An Exif segment whose only tag is orientation 6, to follow the 20 bytes of the JFIF header.
    byte[] exif =
        HexFormat.of()
            .parseHex("ffe100224578696600004d4d002a00000008000101120003000000010006000000000000");
    byte[] turned =
        ByteBuffer.allocate(jpeg.length + exif.length)
            .put(jpeg, 0, 20)
            .put(exif)
            .put(jpeg, 20, jpeg.length - 20)
            .array();
    BufferedImage image = Images.decode(turned, NO_LIMIT);
    assertThat(new int[] {image.getWidth(), image.getHeight()}).containsExactly(20, 40);
  }

  @Test
  public void largeImagesAreShrunkAndLargerOnesRefused() throws IOException {
    byte[] wide = file(new BufferedImage(4000, 1000, BufferedImage.TYPE_BYTE_BINARY), "png");
    BufferedImage image = Images.decode(wide, 4_000_000);
    assertThat(image.getWidth()).isEqualTo(1024);
    assertThat(Images.decode(Images.thumbnail(image), NO_LIMIT).getWidth()).isEqualTo(384);
    assertThatThrownBy(() -> Images.decode(wide, 3_000_000))
        .hasMessageContaining("4000 by 1000 pixels");
    assertThatThrownBy(() -> Images.decode(Arrays.copyOf(wide, 60), NO_LIMIT))
        .hasMessageContaining("damaged");
  }

  @Test
  public void onlyLocalFilesAreRead() {
    assertThatThrownBy(() -> Images.read("http://127.0.0.1/a.png", Path.of(".")))
        .hasMessageContaining("not fetched");
    assertThatThrownBy(() -> Images.read("absent.png", Path.of(".")))
        .hasMessageContaining("no such file");
  }

  private static byte[] file(BufferedImage image, String format) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    ImageIO.write(image, format, bytes);
    return bytes.toByteArray();
  }
}
