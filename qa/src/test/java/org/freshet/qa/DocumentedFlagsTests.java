package org.freshet.qa;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.freshet.docs.Page;
import org.freshet.tools.cli.Main;
import org.junit.Test;
import picocli.CommandLine;

/** The commands have the flags that head the rows of the manual's tables. */
public class DocumentedFlagsTests {
  private static final Pattern FIRST_CELL = Pattern.compile("(?m)^\\| `-[^|]*");
  private static final Pattern FLAG = Pattern.compile("(?<=`)--[a-z][a-z0-9-]*");

  @Test
  public void everyFlagInATableBelongsToACommand() throws IOException {
    StringBuilder cells = new StringBuilder();
    for (Page page : Page.all()) {
      if (!page.toString().equals("benchmarks.md")) {
        FIRST_CELL
            .matcher(Files.readString(page.file()))
            .results()
            .forEach(cell -> cells.append(cell.group()));
      }
    }
    List<String> flags =
        new CommandLine(Main.class)
            .getSubcommands().values().stream()
                .flatMap(command -> command.getCommandSpec().optionsMap().keySet().stream())
                .toList();
    assertThat(FLAG.matcher(cells).results().map(MatchResult::group))
        .isNotEmpty()
        .isSubsetOf(flags);
  }
}
