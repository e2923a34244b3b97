package org.freshet.docs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import org.freshet.tools.cli.Commands;
import org.freshet.tools.cli.Main;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;
import picocli.CommandLine;

/** The manual's shell and Java examples run. */
public class ProgramExampleTests extends ExampleTestCase {
  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  @Test
  public void theFirstSearchFindsItsAdTwice() throws Exception {
    assertThat(createAds())
        .doesNotContain("error")
        .containsPattern("(?s)(\"hits\":\\[\\{\"_index\":\"ads\",\"_id\":\"1\".*){2}");
  }

  @Test
  public void theDeduplicationKeepsOneAdOfEachGroup() throws Exception {
    createAds();
    addDocumentsOf(Page.named("duplicates.md"));
    runCurlBlock(Page.named("duplicates.md"));
    assertThat(client().get("/ads/_search").findValuesAsText("_id")).hasSize(2).contains("42");
  }

  @Test
  public void theJavaExampleNeedsOnlyLucene() throws Exception {
    String imports =
        """
        import org.apache.lucene.codecs.KnnVectorsFormat;
        import org.apache.lucene.codecs.lucene104.Lucene104Codec;
        import org.apache.lucene.document.*;
        import org.apache.lucene.index.*;
        import org.apache.lucene.search.*;
        import org.apache.lucene.store.*;
        import org.freshet.codec.*;
        import org.freshet.search.*;
        """;
    String example = Page.named("java.md").blocks("java").getFirst();
    Path source = temporary.newFile("Example.java").toPath();
    Files.writeString(source, imports + "void main() throws Exception {" + example + "}");
    String jars =
        Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(jar -> jar.matches(".*/(lucene-core|freshet)-[\\d.]+\\.jar"))
            .collect(Collectors.joining(File.pathSeparator));
    String java = ProcessHandle.current().info().command().orElseThrow();
    assertThat(run(java, "--add-modules=jdk.incubator.vector", "-cp", jars, source.toString()))
        .contains("doc=0 score=0.99");
  }

  /**
   * In order, on one node. Servers, training and the demo have tests of their own, so here they are
   * only parsed.
   */
  @Test
  public void everyCommandOfABlockIsValidAndLoadsAndSearchesRun() throws Exception {
    ExampleFiles files = new ExampleFiles(temporary.getRoot().toPath());
    int runs = 0;
    createAds();
    for (Page page : Page.inReadingOrder()) {
      if (page.toString().equals("search.md")) {
        addDocumentsOf(page);
      }
      for (List<String> command : Page.commandsIn(String.join("", page.blocks("sh")))) {
        if (command.contains("--from-index")) {
          client()
              .put("/old", body("{'mappings': {'properties': {'v': {'type': 'dense_vector'}}}}"));
          client().put("/old/_doc/1?refresh", body("{'v': [1, 2]}"));
        }
        if (List.of("load", "search", "duplicates").contains(command.getFirst())) {
          List<String> arguments = new ArrayList<>(files.resolve(command));
          arguments.add("--url=" + url());
          assertThat(Commands.execute(Main.class, arguments.toArray(String[]::new)))
              .as("status of %s in %s", command, page)
              .isZero();
          runs++;
        } else if (!List.of("test", "bench", "package").contains(command.getFirst())) {
          new CommandLine(Main.class).parseArgs(command.toArray(String[]::new));
        }
      }
    }
    assertThat(runs).isGreaterThan(9);
  }
}
