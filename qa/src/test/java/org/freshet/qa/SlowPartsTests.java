package org.freshet.qa;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.freshet.tools.node.Artifacts;
import org.junit.Before;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** What {@code ./freshet test --slow} asks of Maven, whose stand-in prints its arguments. */
public class SlowPartsTests {
  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  @Before
  public void replaceMaven() throws IOException {
    Path maven = temporary.newFile("mvn").toPath();
    Files.writeString(maven, "#!/bin/sh\nprintf '%s\\n' \"$@\"\n");
    assertThat(maven.toFile().setExecutable(true)).isTrue();
  }

  @Test
  public void everyClassIsInExactlyOnePart() throws Exception {
    Map<String, List<String>> parts = new LinkedHashMap<>();
    for (String part : test(0, "--help").getLast().replaceFirst(".*: ", "").split(" ", -1)) {
      List<String> arguments = test(0, "--slow", part);
      assertThat(arguments).contains("-Dtests.slow=true");
      String tests =
          arguments.stream().filter(a -> a.startsWith("-Dtest=")).findAny().orElseThrow();
      parts.put(part, List.of(tests.substring("-Dtest=".length()).split(",", -1)));
    }
    for (String module : List.of(".", "tools", "qa")) {
      Path sources = Artifacts.home().resolve(module).resolve("src/test/java");
      List<String> classes;
      try (Stream<Path> files = Files.walk(sources)) {
        classes =
            files
                .map(file -> sources.relativize(file).toString())
                .filter(name -> name.endsWith("Tests.java"))
                .map(name -> name.replace(".java", ""))
                .toList();
      }
      assertThat(classes).isNotEmpty();
      for (String name : classes) {
        assertThat(parts.keySet().stream().filter(part -> selects(parts.get(part), name)))
            .as("parts of %s", name)
            .hasSize(1);
      }
    }
  }

  @Test
  public void withoutAPartAllIsRunAndChecked() throws Exception {
    assertThat(test(0, "--slow"))
        .contains("-Dtests.slow=true", "-Pchecks")
        .noneMatch(argument -> argument.startsWith("-Dtest="));
  }

  @Test
  public void aPartThatCannotBeRunIsRefused() throws Exception {
    assertThat(test(2, "--slow", "clustre").getFirst()).contains("no part [clustre]", " cluster ");
    assertThat(test(2, "cluster").getFirst()).contains("was given [cluster]");
    assertThat(test(2, "--slow", "cluster", "-Dtest=A").getFirst()).contains("not both");
  }

  @Test
  public void aVersionOfElasticsearchMustBeOne() throws Exception {
    assertThat(test(2, "--elasticsearch").getFirst()).contains("takes a version");
    assertThat(test(2, "--elasticsearch", "--slow").getFirst()).contains("was given [--slow]");
    assertThat(test(2, "--elasticsearch=9.5").getFirst()).contains("was given [9.5]");
  }

  private static boolean selects(List<String> patterns, String name) {
    return patterns.stream().anyMatch(p -> matches(p, name))
        && patterns.stream().noneMatch(p -> p.startsWith("!") && matches(p.substring(1), name));
  }

  private static boolean matches(String pattern, String name) {
    return name.matches(pattern.replace("**/", "(.+/)?").replace("*", "[^/]*"));
  }

  private List<String> test(int status, String... options) throws Exception {
    List<String> command = new ArrayList<>(List.of(Artifacts.home() + "/freshet", "test"));
    command.addAll(List.of(options));
    ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
    builder.environment().put("PATH", temporary.getRoot() + ":" + System.getenv("PATH"));
    Process process = builder.start();
    String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(process.waitFor()).as(output).isEqualTo(status);
    return output.lines().toList();
  }
}
