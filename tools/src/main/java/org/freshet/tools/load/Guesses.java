package org.freshet.tools.load;

import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The roles of columns that the user has not named. */
final class Guesses {
  /** Beside a longer list, a shorter one than this is likelier to be coordinates or sizes. */
  private static final int LEAST_UNASKED_DIMS = 8;

  private static final float LARGEST_BYTE = 255;

  /** From here on, a float does not hold every integer. */
  private static final float FIRST_INEXACT = 0x1p24f;

  private static final Pattern ID =
      Pattern.compile(
          "(?i:(.*[-_. ])?(id|key|sku|uuid|guid|asin|isbn|doi)|(doc|p|q|u)id)|.*[a-z]I[dD]");

  private Guesses() {}

  /**
   * The columns of vectors.
   *
   * @param alone whether no option and no mapping gives the documents a vector
   */
  static Set<String> vectors(Map<String, Profile> profiles, boolean alone) {
    Map<String, VectorProfile> lists = new LinkedHashMap<>();
    profiles.forEach((name, profile) -> lists.put(name, profile.vectors()));
    boolean onlyDense = alone && lists.values().stream().noneMatch(VectorProfile::areSparse);
    lists.values().removeIf(list -> !list.areSparse() && !list.areDense());
    // Long whole numbers are ids of other rows, or the tokens of a text.
    lists.values().removeIf(list -> !list.haveFractions() && list.largest() >= FIRST_INEXACT);
    if (!alone
        || lists.values().stream()
            .anyMatch(list -> list.haveFractions() && list.dims() >= LEAST_UNASKED_DIMS)) {
      lists.values().removeIf(list -> !list.haveFractions() && list.largest() > LARGEST_BYTE);
    }
    int longest = lists.values().stream().mapToInt(VectorProfile::dims).max().orElse(0);
    int least = onlyDense ? Math.min(longest, LEAST_UNASKED_DIMS) : LEAST_UNASKED_DIMS;
    return lists.keySet().stream()
        .filter(name -> lists.get(name).areSparse() || lists.get(name).dims() >= least)
        .collect(Collectors.toSet());
  }

  static boolean isNameOfId(String column) {
    return ID.matcher(column).matches();
  }

  /** A column with the name of an id and another value in every row, the plainest name first. */
  static Optional<String> id(Survey survey) {
    return survey.profiles().keySet().stream()
        .filter(name -> survey.profiles().get(name).isUniqueIn(survey.rows()))
        .min(Comparator.comparingInt(String::length));
  }
}
