package org.freshet.tools.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.junit.Assume.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** Which folders may keep a node's data. */
public class DataFolderTests {
  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  @Test
  public void aFolderServesOneNodeAfterAnother() throws IOException {
    Path folder = temporary.getRoot().toPath().resolve("new/data");
    try (DataFolder first = new DataFolder(folder)) {
      Files.createDirectory(first.path().resolve("indices"));
      assertRefused(folder, "another node is running on " + folder);
    }
    try (DataFolder second = new DataFolder(folder)) {
      assertThat(second.path().resolve("indices")).exists();
    }
  }

  @Test
  public void otherFilesAreLeftAlone() throws IOException {
    Path notes = Files.writeString(temporary.newFile().toPath(), "mine");
    assertRefused(notes, "is not a folder");
    assertRefused(notes.getParent(), "give a new or empty folder");
    assertThat(temporary.getRoot().listFiles()).containsExactly(notes.toFile());
    assertThat(notes).hasContent("mine");
  }

  @Test
  public void aPathThatTheNodeWouldMisreadOrOverruleIsRefused() throws IOException {
    assertRefused(temporary.newFolder("a,b").toPath(), "as it has a comma");
    LocalNode.Builder twice =
        LocalNode.builder().data(temporary.newFolder().toPath()).setting("path.data", "other");
    assertThatIllegalArgumentException().isThrownBy(twice::start).withMessageContaining("not both");
  }

  @Test
  public void rootIsToldOfAFolderThatTheNodeCannotReach() throws IOException {
    assumeTrue(System.getProperty("user.name").equals("root"));
    Path closed = temporary.newFolder().toPath();
    Files.setPosixFilePermissions(closed, PosixFilePermissions.fromString("rwx------"));
    assertRefused(closed.resolve("data"), "the user nobody, who cannot reach");
    assertThat(Files.getOwner(closed.resolve("data")).getName()).isEqualTo("root");
  }

  private static void assertRefused(Path folder, String cause) {
    assertThatIOException()
        .isThrownBy(LocalNode.builder().data(folder)::start)
        .withMessageContaining(cause);
  }
}
