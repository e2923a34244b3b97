package org.freshet.tools.table;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** What there is to load in and below a folder: images or videos, or else the files of a table. */
final class Folder {
  /** As in train-00000-of-00002.parquet. */
  private static final Pattern PART = Pattern.compile("(.*)-\\d+-of-(\\d{1,9})\\D.*");

  /** What loads, Spark and Hugging Face leave beside the data. */
  private static final Pattern NO_DATA =
      Pattern.compile(
          "(?is)_.*|(readme|license|licence).*|dataset_infos?\\.json|.*\\.rejects\\.jsonl");

  private static final Pattern DIGITS = Pattern.compile("\\d+");
  private static final int PADDED_DIGITS = 20;

  private final Path path;
  private final Map<Media, Long> counts = new EnumMap<>(Media.class);
  private final Map<Format, List<Path>> tables = new EnumMap<>(Format.class);
  private final Media media;
  private final List<Path> files = new ArrayList<>();

  /** Looks through a folder, which may hold the preferred kind of file beside another. */
  Folder(Path path, Media preferred) throws IOException {
    this.path = path;
    Walk walk = new Walk(path);
    for (Path file = walk.next(); file != null; file = walk.next()) {
      add(file);
    }
    // A data set's card may come with pictures.
    boolean parts = allTables().stream().anyMatch(file -> part(file).matches());
    Media other = counts.keySet().stream().findFirst().orElse(null);
    media = parts ? null : counts.containsKey(preferred) ? preferred : other;
    if (media == null) {
      chooseFiles();
    }
  }

  /** The kind of file that each row is, or null if the folder holds a table. */
  Media media() {
    return media;
  }

  /** The rows of a folder that has {@link #media}. */
  Rows openMedia() throws IOException {
    return new MediaRows(path.toAbsolutePath().normalize(), media, counts.get(media));
  }

  /** The files of its table. */
  List<Path> files() {
    return files;
  }

  /** What could be data but is not read, and the parts that should be there but are not. */
  List<String> notes() {
    List<String> notes = new ArrayList<>();
    List<Path> others = allTables();
    others.removeAll(files);
    if (!others.isEmpty()) {
      notes.add("Not read, unless you name them: " + Names.some(others) + ".");
    }
    counts.forEach(
        (kind, count) -> {
          if (kind != media) {
            notes.add(
                "Not read: the %ss in %s, which number %d.".formatted(kind.column(), path, count));
          }
        });
    files.stream()
        .map(Folder::part)
        .filter(Matcher::matches)
        .collect(Collectors.groupingBy(name -> List.of(name.group(1), name.group(2))))
        .forEach(
            (set, found) -> {
              int expected = Integer.parseInt(set.getLast());
              if (found.size() < expected) {
                notes.add(
                    "Only %d of the %d parts of %s are there."
                        .formatted(found.size(), expected, set.getFirst()));
              }
            });
    return notes;
  }

  private void add(Path file) {
    for (Media kind : Media.values()) {
      if (kind.includes(file)) {
        counts.merge(kind, 1L, Long::sum);
      }
    }
    if (!NO_DATA.matcher(file.getFileName().toString()).matches()) {
      Format.named(file)
          .ifPresent(format -> tables.computeIfAbsent(format, _ -> new ArrayList<>()).add(file));
    }
  }

  /** Those of the likeliest format, and any that hold the vectors of their rows. */
  private void chooseFiles() throws IOException {
    if (tables.isEmpty()) {
      throw new IOException(path + " holds no images or videos, and no file of a table");
    }
    Format first = tables.keySet().iterator().next();
    for (Map.Entry<Format, List<Path>> found : tables.entrySet()) {
      for (Path file : found.getValue()) {
        if (found.getKey() == first || found.getKey().holdsOnlyVectors(file)) {
          files.add(file);
        }
      }
    }
    files.sort(Comparator.comparing(Folder::withPaddedNumbers));
  }

  private List<Path> allTables() {
    return tables.values().stream()
        .flatMap(List::stream)
        .collect(Collectors.toCollection(ArrayList::new));
  }

  private static Matcher part(Path file) {
    return PART.matcher(file.toString());
  }

  /** So that part 2 comes before part 10. */
  private static String withPaddedNumbers(Path file) {
    return DIGITS
        .matcher(file.toString())
        .replaceAll(
            number ->
                "0".repeat(Math.max(0, PADDED_DIGITS - number.group().length())) + number.group());
  }
}
