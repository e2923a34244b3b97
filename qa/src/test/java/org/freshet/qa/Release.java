package org.freshet.qa;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import org.freshet.tools.io.Cache;
import org.freshet.tools.io.FileTrees;
import org.freshet.tools.node.Artifacts;
import org.freshet.tools.node.LocalNode;

/** A distribution of Elasticsearch, and a zip of the plugin that installs in it. */
public record Release(Path distribution, Path plugin) {
  private static final String PREVIOUS_COMMIT = "cca9de9";
  private static final String PREVIOUS_ELASTICSEARCH = "9.5.3";

  /** What a new version of Elasticsearch replaces in an installation. */
  private static final List<String> PROGRAM = List.of("lib", "modules");

  /** That of this build. */
  public static Release current() throws IOException {
    return new Release(Artifacts.distributionZip(), Artifacts.pluginZip());
  }

  /** Release 0.2.0, which is built from the history of the checkout and then cached. */
  public static Release previous() throws IOException {
    Path built = Cache.standard().get("releases/" + PREVIOUS_COMMIT, Release::buildPrevious);
    return new Release(
        built.resolve("elasticsearch-" + PREVIOUS_ELASTICSEARCH + ".zip"),
        built.resolve("target/releases/freshet-0.2.0.zip"));
  }

  /** Puts it on a stopped node, by the manual's steps. The configuration and the data stay. */
  public void installOn(LocalNode node) throws IOException {
    node.runTool("elasticsearch-plugin", "remove", "freshet");
    for (String folder : PROGRAM) {
      FileTrees.delete(node.home().resolve(folder));
      FileTrees.unzip(distribution, node.home(), name -> name.startsWith(folder + "/"));
    }
    Path copy =
        Files.copy(
            plugin, node.home().resolve(plugin.getFileName()), StandardCopyOption.REPLACE_EXISTING);
    node.runTool("elasticsearch-plugin", "install", copy.toUri().toString());
  }

  private static void buildPrevious(Path folder) throws IOException {
    String script =
        """
        git -C "$1" archive "$2" | tar -x
        mvn -B -q -f build/pom.xml -pl :freshet -Dmaven.test.skip=true package dependency:copy -DoutputDirectory="$PWD" \\
          -Dartifact="org.elasticsearch.distribution.integ-test-zip:elasticsearch:$3:zip"
        """;
    Process build =
        new ProcessBuilder(
                "bash",
                "-eo",
                "pipefail",
                "-c",
                script,
                "bash",
                Artifacts.home().toString(),
                PREVIOUS_COMMIT,
                PREVIOUS_ELASTICSEARCH)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .start();
    String printed = build.inputReader().readAllAsString();
    assertThat(build.onExit().join().exitValue()).as(printed).isZero();
  }
}
