package org.freshet.docs;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.freshet.tools.io.FileTrees;
import org.freshet.tools.node.Artifacts;

/** A page of the manual. */
public record Page(Path file) {
  private static final Pattern BLOCK = Pattern.compile("(?ms)^```(\\w*)\\n(.*?)^```$");
  private static final Pattern COMMAND = Pattern.compile("\\./freshet ([^`#&\\n]*)");
  private static final Pattern LINK_TO_DOCS = Pattern.compile("docs/([\\w-]+\\.md)");
  private static final Pattern WORD = Pattern.compile("'[^']*'|\\S+");

  /** The pages at the root, and all of {@code docs}. */
  public static List<Page> all() throws IOException {
    Path home = Artifacts.home();
    return Stream.concat(
            Stream.of("README.md", "CHANGELOG.md", "CONTRIBUTING.md").map(home::resolve),
            FileTrees.list(home.resolve("docs")).stream())
        .filter(file -> file.toString().endsWith(".md"))
        .map(Page::new)
        .toList();
  }

  /** All pages: the README, those of its table in that order, and any others. */
  static List<Page> inReadingOrder() throws IOException {
    Stream<Page> listed =
        readme().inProse("(?m)^\\| (.*)").stream()
            .flatMap(row -> LINK_TO_DOCS.matcher(row).results())
            .map(link -> named(link.group(1)));
    return Stream.of(Stream.of(readme()), listed, all().stream())
        .flatMap(pages -> pages)
        .distinct()
        .toList();
  }

  static Page readme() {
    return new Page(Artifacts.home().resolve("README.md"));
  }

  public static Page named(String name) {
    return new Page(Artifacts.home().resolve("docs").resolve(name));
  }

  /** The arguments of each {@code ./freshet} in a text. */
  static List<List<String>> commandsIn(String text) {
    return COMMAND
        .matcher(text.replace("\\\n", " "))
        .results()
        .map(
            command ->
                WORD.matcher(command.group(1))
                    .results()
                    .map(word -> word.group().replace("'", ""))
                    .toList())
        .toList();
  }

  /** The arguments of each {@code ./freshet}, whether in a block or in a sentence. */
  public List<List<String>> commands() {
    return commandsIn(text());
  }

  /** The fenced blocks in any of these languages, in order. */
  public List<String> blocks(String... languages) {
    return BLOCK
        .matcher(text())
        .results()
        .filter(block -> List.of(languages).contains(block.group(1)))
        .map(block -> block.group(2))
        .toList();
  }

  /** The requests of each JSON block in the section with this heading. */
  public List<List<Request>> requestsUnder(String heading) {
    String section = text().split("(?m)^## " + heading + "$", -1)[1].split("(?m)^## ", -1)[0];
    return BLOCK
        .matcher(section)
        .results()
        .filter(block -> block.group(1).equals("json"))
        .map(block -> Request.allIn(block.group(2)))
        .toList();
  }

  /** The first group of each match outside the blocks. */
  List<String> inProse(String regex) {
    String prose = BLOCK.matcher(text()).replaceAll("");
    return Pattern.compile(regex).matcher(prose).results().map(match -> match.group(1)).toList();
  }

  private String text() {
    try {
      return Files.readString(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public String toString() {
    return file.getFileName().toString();
  }
}
