package org.freshet.tools.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.freshet.rest.SharedNodeTestCase;
import org.junit.Rule;
import org.junit.rules.TemporaryFolder;

/** Runs commands against the index "test" of the shared node. */
public abstract class CommandTestCase extends SharedNodeTestCase {
  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  /** Runs load, which must end with this status, and returns all that it printed. */
  String load(int status, Object... arguments) {
    return run(status, new LoadCommand(), List.of("--rejects=" + path("rejects")), arguments);
  }

  String search(int status, Object... arguments) {
    return run(status, new SearchCommand(), List.of(), arguments);
  }

  String duplicates(int status, Object... arguments) {
    return run(status, new DuplicatesCommand(), List.of(), arguments);
  }

  String recall(int status, Object... arguments) {
    return run(status, new RecallCommand(), List.of(), arguments);
  }

  String adopt(int status, Object... arguments) {
    return run(status, new ConvertCommand.Adopt(), List.of("--yes"), arguments);
  }

  String revert(int status, Object... arguments) {
    return run(status, new ConvertCommand.Revert(), List.of("--yes"), arguments);
  }

  Path path(String name) {
    return temporary.getRoot().toPath().resolve(name);
  }

  Path file(String name, String text) throws IOException {
    return Files.writeString(path(name), text);
  }

  static long count() throws IOException {
    return client().get("/test/_count").path("count").asLong();
  }

  static JsonNode mapping() throws IOException {
    return client().get("/test/_mapping").at("/test/mappings");
  }

  private static String run(int status, Object command, List<String> more, Object... arguments) {
    List<String> all = new ArrayList<>(List.of("--url=" + url(), "--index=test"));
    all.addAll(more);
    List.of(arguments).forEach(argument -> all.add(argument.toString()));
    return printedBy(status, command, all);
  }

  /** Runs a command with just these arguments. */
  static String printedBy(int status, Object command, List<String> all) {
    PrintStream out = System.out;
    PrintStream err = System.err;
    ByteArrayOutputStream printed = new ByteArrayOutputStream();
    System.setOut(new PrintStream(printed, true, UTF_8));
    System.setErr(System.out);
    try {
      int actual = Commands.execute(command, all.toArray(String[]::new));
      assertThat(actual).as("status after %s", printed.toString(UTF_8)).isEqualTo(status);
    } finally {
      System.setOut(out);
      System.setErr(err);
    }
    return printed.toString(UTF_8);
  }
}
