package org.freshet.tools.table;

import java.text.Normalizer;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/** Matches the names of columns as a person would: {@code Ad ID} is {@code ad_id}. */
public final class Names {
  private static final Pattern SPACING = Pattern.compile("[\\s_-]+");
  private static final int NAMES_IN_ERRORS = 20;

  private Names() {}

  /** The name that is spelled the same, or else the only one that is alike. */
  public static Optional<String> find(String wanted, Collection<String> names) {
    if (names.contains(wanted)) {
      return Optional.of(wanted);
    }
    String key = key(wanted);
    List<String> alike = names.stream().filter(name -> key(name).equals(key)).toList();
    if (alike.size() > 1) {
      throw new IllegalArgumentException("[" + wanted + "] could be any of " + alike);
    }
    return alike.stream().findFirst();
  }

  /** The same for a column that an option names, which must exist. */
  public static String require(String option, String wanted, Collection<String> columns) {
    return find(wanted, columns)
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "%s names [%s], but the columns are %s"
                        .formatted(option, wanted, some(columns))));
  }

  /** The first of a list that may be long, for a message. */
  public static String some(Collection<?> names) {
    return names.stream().limit(NAMES_IN_ERRORS).toList()
        + (names.size() > NAMES_IN_ERRORS ? " and more" : "");
  }

  /** A leading underscore stays, as it marks Elasticsearch's own fields. */
  private static String key(String name) {
    String plain = Normalizer.normalize(name, Normalizer.Form.NFKC).toLowerCase(Locale.ROOT);
    return (name.startsWith("_") ? "_" : "") + SPACING.matcher(plain).replaceAll("");
  }
}
