package org.freshet.tools.video;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.math.BigDecimal;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** What needs no ffmpeg. The slow suite loads and searches real videos. */
public class FfmpegTests {
  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  @Test
  public void withoutFfmpegTheMessageSaysHowToGetIt() {
    assertThatThrownBy(() -> new Ffmpeg(temporary.getRoot() + "/ffmpeg", BigDecimal.ONE))
        .isInstanceOf(IOException.class)
        .hasMessageContainingAll("apt-get install ffmpeg", "brew install ffmpeg");
  }

  @Test
  public void theTimeBetweenFramesMustBePositive() {
    assertThatThrownBy(() -> new Ffmpeg(BigDecimal.ZERO))
        .hasMessageContaining("--frame-seconds must be");
  }
}
