package org.freshet.tools.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.awt.Color;
import java.awt.Graphics2D;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import javax.imageio.ImageIO;
import org.freshet.qa.SlowSuite;
import org.junit.BeforeClass;
import org.junit.Test;

/**
 * Generated videos, each of whose frames is another pattern, are loaded and searched by a still.
 */
public class VideoTests extends CommandTestCase {
  private static final int FRAMES_A_SECOND = 4;

  @BeforeClass
  public static void needFfmpeg() {
    SlowSuite.only();
  }

  @Test
  public void aSearchNamesTheVideoAndTheSecondOfItsBestFrame() throws Exception {
    Path harbour = video("clips/harbour.mp4", 0, 16);
    Path street = video("clips/old films/-a: street.mkv", 100, 9);
    Path blink = video("clips/blink.avi", 200, 1);
    assertThat(load(0, path("clips"), "--frame-seconds=0.5"))
        .contains("video_frames.vector  stream_vector, 768 dimensions", "Loaded 3 rows");
    for (int frame = 0; frame < 16; frame += 2) {
      assertFound(frame, harbour.toString(), (double) frame / FRAMES_A_SECOND);
    }
    assertFound(108, street.toString(), 2);
    assertFound(200, blink.toString(), 0);
    assertThat(search(0, "--image=" + path("10.png")).lines())
        .hasSize(3)
        .noneMatch(hit -> hit.contains("_frames"));
    assertThat(load(0, path("clips"))).contains("3 replaced");
  }

  @Test
  public void aColumnOfVideosAndItsBadRows() throws Exception {
    byte[] whole = Files.readAllBytes(video("good.mkv", 0, 12));
    Files.write(path("cut.mkv"), Arrays.copyOf(whole, whole.length / 2));
    file("words.mp4", "words");
    Path table = file("a.csv", "id,video\na,good.mkv\nb,cut.mkv\nc,words.mp4\nd,absent.mp4\n");
    assertThat(load(3, table, "--video=video", "--dry-run"))
        .contains("\"nested\"", "\"second\":2.0");
    assertThat(load(3, table, "--video=video", "--id=id")).contains("Loaded 1 row ");
    assertThat(Files.readString(path("rejects")))
        .containsSubsequence(
            "cannot read all of it",
            "cut.mkv",
            "cannot read all of it",
            "words.mp4",
            "no file absent.mp4");
    assertFound(8, "good.mkv", 2);

    video("later.mp4", 100, 5);
    load(0, file("b.csv", "id,video\ne,later.mp4\n"), "--id=id");
    assertFound(104, "later.mp4", 1);
  }

  @Test
  public void aFolderOfImagesAndVideosSaysWhichItReads() throws Exception {
    video("both/a.mp4", 0, 1);
    Files.copy(path("0.png"), path("both/still.png"));
    assertThat(load(0, path("both"), "--dry-run")).contains("Not read: the videos", "image_vector");
    assertThat(load(0, path("both"), "--dry-run", "--video=video"))
        .contains("Not read: the images", "video_frames");
    assertThat(load(1, path("both"), "--frame-seconds=2")).contains("needs a column of videos");
  }

  private void assertFound(int frame, String video, double second) throws IOException {
    JsonNode hit = new ObjectMapper().readTree(search(0, "--image=" + path(frame + ".png"), "-k1"));
    assertThat(hit.at("/_source/video").asText()).isEqualTo(video);
    assertThat(hit.path("second").asDouble(-1)).as("second of %s", hit).isEqualTo(second);
    assertThat(hit.path("_score").asDouble()).isGreaterThan(0.95);
  }

  /** A video of the stills with so many numbers from the first on. */
  private Path video(String name, int first, int frames) throws IOException, InterruptedException {
    for (int frame = first; frame < first + frames; frame++) {
      ImageIO.write(still(new Random(frame)), "png", path(frame + ".png").toFile());
    }
    Files.createDirectories(path(name).getParent());
    String options = "ffmpeg -nostdin -v error -framerate %d -start_number %d -i";
    List<String> command =
        new ArrayList<>(List.of(options.formatted(FRAMES_A_SECOND, first).split(" ")));
    command.addAll(
        List.of(path("%d.png").toString(), "-c:v", "mpeg4", "-q:v", "2", "file:" + path(name)));
    Process ffmpeg = new ProcessBuilder(command).redirectErrorStream(true).start();
    String printed = new String(ffmpeg.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(ffmpeg.waitFor()).as(printed).isZero();
    return path(name);
  }

  private static BufferedImage still(Random random) {
    BufferedImage image = new BufferedImage(64, 48, BufferedImage.TYPE_INT_RGB);
    Graphics2D canvas = image.createGraphics();
    for (int tile = 0; tile < 12; tile++) {
      canvas.setColor(new Color(random.nextInt()));
      canvas.fillRect(tile % 4 * 16, tile / 4 * 16, 16, 16);
    }
    canvas.dispose();
    return image;
  }
}
