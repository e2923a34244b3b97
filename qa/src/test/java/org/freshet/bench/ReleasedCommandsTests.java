package org.freshet.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchIllegalArgumentException;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.freshet.qa.Released;
import org.freshet.tools.cli.Main;
import org.freshet.tools.io.Cache;
import org.freshet.tools.node.Artifacts;
import org.junit.Test;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** The launcher keeps every released command, flag, choice of a flag and benchmark suite. */
public class ReleasedCommandsTests {
  private final Set<String> lines = new HashSet<>();

  @Test
  public void nothingReleasedIsGone() throws Exception {
    matches("(?m)^  ([a-z]+) ", launcher("help")).forEach(name -> lines.add("freshet " + name));
    matches("\\[(-[^]]+)]", launcher("test", "--help"))
        .forEach(flag -> lines.add("freshet test " + flag));
    list(new CommandLine(Main.class).getCommandSpec());
    BenchCommand bench = new BenchCommand(Cache.standard());
    list(new CommandLine(bench).getCommandSpec());

    // The refusal of an unknown suite names the known ones.
    bench.names = List.of("?");
    String refusal = catchIllegalArgumentException(bench::chosen).getMessage();
    matches("[\\[ ]([a-z-]+)(?=[,\\]])", refusal)
        .forEach(suite -> lines.add("freshet bench " + suite));

    Released.assertKept("commands.txt", lines);
  }

  private void list(CommandSpec command) {
    for (ArgSpec argument : command.args()) {
      String[] names =
          argument instanceof OptionSpec option ? option.names() : new String[] {"ARGUMENT"};
      for (String name : names) {
        String line = command.qualifiedName() + " " + name;
        lines.add(argument.isOption() && argument.arity().max() > 0 ? line + " VALUE" : line);
        if (argument.completionCandidates() != null) {
          for (String choice : argument.completionCandidates()) {
            lines.add(line + " " + choice.toLowerCase(Locale.ROOT));
          }
        }
      }
    }
    command.subcommands().values().forEach(below -> list(below.getCommandSpec()));
  }

  private static String launcher(String... arguments) throws IOException, InterruptedException {
    List<String> command = new ArrayList<>(List.of(arguments));
    command.addFirst(Artifacts.home().resolve("freshet").toString());
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
    return output;
  }

  private static Stream<String> matches(String regex, String text) {
    return Pattern.compile(regex).matcher(text).results().map(match -> match.group(1));
  }
}
