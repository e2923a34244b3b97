package org.freshet.tools.table;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.lucene.util.IOSupplier;
import org.freshet.tools.table.PartRows.Part;

/**
 * The files and folders that the user names, as one table. Files of one format are its parts. Files
 * of bare vectors beside others hold the vectors of those others' rows.
 */
public final class Sources {
  private final List<Path> paths;
  private final Table.Dialect dialect;
  private final List<Part> vectors = new ArrayList<>();
  private final List<Part> others = new ArrayList<>();
  private final List<String> notes = new ArrayList<>();
  private final Set<Path> seen = new HashSet<>();
  private final Map<Path, Format> files = new LinkedHashMap<>();
  private Format format;
  private Media media;

  /**
   * Looks at what the paths hold.
   *
   * @param preferred what to read of a folder that holds both images and videos
   */
  public Sources(List<Path> paths, Table.Dialect dialect, Media preferred) throws IOException {
    this.paths = paths;
    this.dialect = dialect;
    for (Path path : paths) {
      if (Files.isDirectory(path)) {
        addFolder(path, preferred);
      } else {
        addFile(path);
      }
    }
    sortFiles();
    if (media != null && (format != null || !vectors.isEmpty())) {
      throw unlike();
    }
  }

  /** The kind of file that each row is, or null unless the paths are folders of such files. */
  public Media media() {
    return media;
  }

  /** Whether the table is read from this file, among others. */
  public boolean includes(Path file) throws IOException {
    return Files.exists(file) && seen.contains(file.toRealPath());
  }

  /** Their rows. Vectors and the table beside them are counted first, as they must be as many. */
  public Table table() throws IOException {
    Path first = paths.getFirst().toAbsolutePath().normalize();
    IOSupplier<Rows> rows;
    if (vectors.isEmpty() || others.isEmpty()) {
      rows = () -> PartRows.open(vectors.isEmpty() ? others : vectors, notes);
    } else {
      rows = JoinedRows.of(vectors, others, notes);
    }
    return new Table(name(), Files.isDirectory(first) ? first : first.getParent(), rows);
  }

  private void addFolder(Path path, Media preferred) throws IOException {
    Folder folder = new Folder(path, preferred);
    notes.addAll(folder.notes());
    if (folder.media() != null) {
      if (media != null && media != folder.media()) {
        throw unlike();
      }
      media = folder.media();
      requireNew(path);
      others.add(new Part(path, folder::openMedia));
    }
    for (Path file : folder.files()) {
      addFile(file);
    }
  }

  private void addFile(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new IOException(file + " is not a file or a folder");
    }
    requireNew(file);
    files.put(file, Format.of(file, dialect));
  }

  /**
   * Text of bare numbers holds the vectors of a table beside it, and is otherwise a part itself.
   */
  private void sortFiles() throws IOException {
    Map<Path, TextFile> texts = new LinkedHashMap<>();
    boolean table = false;
    for (Map.Entry<Path, Format> file : files.entrySet()) {
      if (files.size() > 1 && file.getValue().isText()) {
        texts.put(file.getKey(), TextFile.of(file.getKey(), file.getValue(), dialect));
        table |= !texts.get(file.getKey()).holdsOnlyVectors(dialect);
      } else {
        table |= !file.getValue().holdsOnlyVectors(file.getKey());
      }
    }
    for (Map.Entry<Path, Format> entry : files.entrySet()) {
      Path file = entry.getKey();
      if (table && texts.containsKey(file) && texts.get(file).holdsOnlyVectors(dialect)) {
        texts.remove(file);
        vectors.add(new Part(file, () -> entry.getValue().open(file, dialect.withoutLayout())));
      } else {
        addPart(file, entry.getValue());
      }
    }
    if (!dialect.hasLayout()) {
      requireCommonColumns(texts);
    }
  }

  /** Tables without one are more likely to go side by side than one after the other. */
  private static void requireCommonColumns(Map<Path, TextFile> parts) {
    List<Path> headed =
        parts.keySet().stream().filter(file -> !parts.get(file).columns().isEmpty()).toList();
    for (Path file : headed) {
      if (parts.get(file).columns().stream()
          .allMatch(name -> Names.find(name, parts.get(headed.getFirst()).columns()).isEmpty())) {
        throw new IllegalArgumentException(
            "%s and %s have no column in common, so they are not parts of one table; load each by itself, or put their columns into one file"
                .formatted(headed.getFirst(), file));
      }
    }
  }

  private void addPart(Path file, Format own) throws IOException {
    Part part = new Part(file, () -> own.open(file, dialect));
    boolean alone = paths.equals(List.of(file));
    if (!alone && own.holdsOnlyVectors(file)) {
      vectors.add(part);
      return;
    }
    if (format != null && !format.isLike(own)) {
      throw unlike();
    }
    if (dialect.columns() != null && !own.isLike(Format.DELIMITED)) {
      throw new IllegalArgumentException(
          "--columns is for delimited text, which " + file + " is not");
    }
    if (dialect.array() != null && own != Format.HDF5 && own != Format.NPZ) {
      throw new IllegalArgumentException("--array is for HDF5 and .npz, which " + file + " is not");
    }
    format = own;
    others.add(part);
  }

  private void requireNew(Path path) throws IOException {
    // Hugging Face's cache links parts with equal contents to one file, so names tell parts apart.
    if (!seen.add(path.toAbsolutePath().normalize())) {
      throw new IllegalArgumentException(path + " is named twice");
    }
    seen.add(path.toRealPath());
  }

  private String name() {
    return paths.size() > 2
        ? paths.getFirst() + " and " + (paths.size() - 1) + " more"
        : paths.stream().map(Path::toString).collect(Collectors.joining(" and "));
  }

  private IllegalArgumentException unlike() {
    return new IllegalArgumentException(
        name() + " are of several formats; load those of each format by themselves");
  }
}
