package org.freshet.tools.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** An entry is whole or absent. */
public class CacheTests {
  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  @Test
  public void entryIsMadeOnceUntilRemoved() throws IOException {
    Cache cache = new Cache(temporary.getRoot().toPath());
    cache.get("a/b", writing("first"));
    assertThat(cache.get("a/b", writing("second")).resolve("file")).hasContent("first");
    cache.remove("a/b");
    assertThat(cache.get("a/b", writing("third")).resolve("file")).hasContent("third");
  }

  @Test
  public void failedMakerLeavesNoEntry() {
    Cache cache = new Cache(temporary.getRoot().toPath());
    Cache.Maker failing =
        folder -> {
          writing("half").fill(folder);
          throw new IOException("disk full");
        };
    assertThatThrownBy(() -> cache.get("entry", failing)).hasMessage("disk full");
    assertThat(cache.contains("entry")).isFalse();
  }

  @Test
  public void remainsOfAKilledMakerAreDiscarded() throws IOException {
    Files.writeString(temporary.newFolder(".entry.partial").toPath().resolve("stale"), "");
    Path entry = new Cache(temporary.getRoot().toPath()).get("entry", writing("whole"));
    assertThat(FileTrees.list(entry)).containsExactly(entry, entry.resolve("file"));
  }

  @Test
  public void unusableCacheNamesTheRemedy() throws IOException {
    Cache cache = new Cache(temporary.newFile().toPath());
    assertThatThrownBy(() -> cache.get("a/b", writing(""))).hasMessageContaining("FRESHET_CACHE");
  }

  @Test
  public void locationFollowsTheEnvironment() {
    assertThat(Cache.from(Map.of("FRESHET_CACHE", "/own", "XDG_CACHE_HOME", "/xdg")).root())
        .hasToString("/own");
    assertThat(Cache.from(Map.of("XDG_CACHE_HOME", "/xdg")).root()).hasToString("/xdg/freshet");
    assertThat(Cache.from(Map.of("XDG_CACHE_HOME", "", "HOME", "/me")).root())
        .hasToString("/me/.cache/freshet");
  }

  private static Cache.Maker writing(String text) {
    return folder -> Files.writeString(folder.resolve("file"), text);
  }
}
