package org.freshet.qa;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.freshet.tools.io.FileTrees;
import org.freshet.tools.node.Artifacts;
import org.junit.Test;

/** A baseline never changes and never goes. */
public class ReleasedFilesTests {
  @Test
  public void theBaselinesAreThoseOfTheChecksums() throws IOException {
    Path pinned = Released.LISTS.resolve("SHA256SUMS");
    List<String> actual = new ArrayList<>();
    for (Path folder : List.of(Released.LISTS, Released.INDICES)) {
      for (Path file : FileTrees.list(folder)) {
        if (Files.isRegularFile(file) && !file.equals(pinned)) {
          actual.add(
              Released.checksum(Files.readAllBytes(file))
                  + "  "
                  + Artifacts.home().relativize(file));
        }
      }
    }
    assertThat(actual)
        .as("restore a baseline that has changed, and append a new one to %s", pinned)
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(Files.readAllLines(pinned));
  }
}
