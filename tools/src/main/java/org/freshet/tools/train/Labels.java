package org.freshet.tools.train;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.freshet.tools.data.FashionMnist.Photo;

/**
 * The labels that training may see.
 *
 * @param classes the images of each class, in the order of their names
 */
public record Labels(List<List<Photo>> classes) {
  static final Labels NONE = new Labels(List.of());

  private static final int MAX_CLASSES = 1000;

  /** Those of the first so many training images of each class. Throws unless they can teach. */
  public static Labels of(Examples examples, int perClass) {
    Map<String, List<Photo>> byName = new TreeMap<>();
    for (Photo photo : examples.labelled()) {
      List<Photo> own = byName.computeIfAbsent(photo.label(), _ -> new ArrayList<>());
      if (own.size() < perClass) {
        own.add(photo);
      }
    }
    if (byName.size() < 2 || byName.size() > MAX_CLASSES) {
      throw new IllegalArgumentException(
          ("--method semi-supervised needs 2 to %d classes, but the images have %d; put some in a"
                  + " subfolder for each class, or name a table's column with --label")
              .formatted(MAX_CLASSES, byName.size()));
    }
    return new Labels(List.copyOf(byName.values()));
  }

  /** How many images have one. */
  public int count() {
    return classes.stream().mapToInt(List::size).sum();
  }

  boolean isEmpty() {
    return classes.isEmpty();
  }
}
