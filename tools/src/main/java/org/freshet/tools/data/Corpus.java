package org.freshet.tools.data;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.freshet.tools.io.Input;

/** English text that a Debian package installs under {@code /usr/share}. */
enum Corpus {
  /** The GNU Collaborative International Dictionary of English. */
  GCIDE("dict-gcide", 3) {
    // Pronunciations, and the brackets that hold etymologies and sources.
    private static final Pattern MARKUP = Pattern.compile("\\\\[^\\\\]*\\\\|\\[[^\\[\\]]*]");

    @Override
    List<Path> files(Path share) {
      return ifPresent(share.resolve("dictd/gcide.dict.dz"));
    }

    // Semicolons separate the wordings of a definition.
    @Override
    void passages(List<String> paragraph, Consumer<String> passages) {
      String text = MARKUP.matcher(String.join(" ", paragraph)).replaceAll(" ");
      List.of(text.split(";", -1)).forEach(passages);
    }
  },

  /** The English side of FreeDict's German-English dictionary, much of which is short phrases. */
  FREEDICT("dict-freedict-deu-eng", 2) {
    // Parts of speech, subjects and pronunciations.
    private static final Pattern MARKUP = Pattern.compile("<[^<>]*>|\\[[^\\[\\]]*]|/[^/ ]*/");

    private static final Pattern EXAMPLE = Pattern.compile("\".*\" +- (.*)");

    @Override
    List<Path> files(Path share) {
      return ifPresent(share.resolve("dictd/freedict-deu-eng.dict.dz"));
    }

    // An entry is a German line, its translations, and then examples and cross-references.
    @Override
    void passages(List<String> entry, Consumer<String> passages) {
      for (int line = 1; line < entry.size(); line++) {
        Matcher example = EXAMPLE.matcher(entry.get(line));
        if (example.matches()) {
          passages.accept(example.group(1));
        } else if (line == 1) {
          passages.accept(MARKUP.matcher(entry.get(line)).replaceAll(" "));
        }
      }
    }
  },

  /** The documentation of the Linux kernel, in the first version that is installed. */
  LINUX("linux-doc", 3) {
    private static final Pattern PROSE = Pattern.compile("[^.]*(\\.rst|\\.txt)?\\.gz");

    @Override
    List<Path> files(Path share) throws IOException {
      if (!Files.isDirectory(share.resolve("doc"))) {
        return List.of();
      }
      try (Stream<Path> packages = Files.list(share.resolve("doc"))) {
        for (Path folder : packages.sorted().toList()) {
          Path pages = folder.resolve("Documentation");
          if (folder.getFileName().toString().startsWith("linux-doc") && Files.isDirectory(pages)) {
            return englishPages(pages);
          }
        }
      }
      return List.of();
    }

    private static List<Path> englishPages(Path pages) throws IOException {
      try (Stream<Path> files = Files.walk(pages)) {
        return files
            .filter(file -> PROSE.matcher(file.getFileName().toString()).matches())
            .filter(file -> !file.startsWith(pages.resolve("translations")))
            .sorted()
            .toList();
      }
    }

    @Override
    void passages(List<String> paragraph, Consumer<String> passages) {
      passages.accept(String.join(" ", paragraph));
    }
  };

  private final String debianPackage;
  private final int minWords;

  Corpus(String debianPackage, int minWords) {
    this.debianPackage = debianPackage;
    this.minWords = minWords;
  }

  String debianPackage() {
    return debianPackage;
  }

  /** How many different words make a sentence here, rather than a heading or an abbreviation. */
  int minWords() {
    return minWords;
  }

  String category() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Its gzipped files, in a fixed order; none if it is not installed. */
  abstract List<Path> files(Path share) throws IOException;

  /** Gives the English text of the lines between two blank ones. No sentence spans two passages. */
  abstract void passages(List<String> paragraph, Consumer<String> passages);

  /** Gives all of its passages. */
  void read(Path share, Consumer<String> passages) throws IOException {
    for (Path file : files(share)) {
      try (BufferedReader lines =
          new BufferedReader(new InputStreamReader(Input.open(file), StandardCharsets.UTF_8))) {
        List<String> paragraph = new ArrayList<>();
        for (String line = lines.readLine(); line != null; line = lines.readLine()) {
          if (line.isBlank()) {
            passages(paragraph, passages);
            paragraph.clear();
          } else {
            paragraph.add(line.strip());
          }
        }
        passages(paragraph, passages);
      }
    }
  }

  private static List<Path> ifPresent(Path file) {
    return Files.isRegularFile(file) ? List.of(file) : List.of();
  }
}
