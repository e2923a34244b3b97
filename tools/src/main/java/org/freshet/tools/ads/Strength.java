package org.freshet.tools.ads;

import java.io.IOException;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import org.freshet.tools.encode.Recipe;

/** Tells matches from ads that are merely the nearest. Each encoder has a scale of its own. */
public final class Strength {
  private final Map<String, Double> leastScores = new HashMap<>();
  private final Map<Clue, Double> leastCosines = new EnumMap<>(Clue.class);

  /** What an ad can be found by. */
  public enum Clue {
    TEXT(AdIndex.TEXT_VECTOR),
    PHOTO(AdIndex.PHOTO_VECTOR);

    private final String field;

    Clue(String field) {
      this.field = field;
    }

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** Takes the cosines below which a match is weak, where the user has chosen them. */
  Strength(AdIndex ads, Map<Clue, Double> chosen) throws IOException {
    for (Clue clue : Clue.values()) {
      Recipe.Kind encoder = ads.recipe(clue.field).encoder();
      double cosine = chosen.getOrDefault(clue, usualCosine(encoder));
      leastCosines.put(clue, cosine);
      // A sparse field's score is the cosine itself.
      leastScores.put(clue.field, encoder == Recipe.Kind.TFIDF ? cosine : (1 + cosine) / 2);
    }
  }

  /** What a search by these words asks for. */
  Subject subjectOf(String words, Encoders encoders) {
    return new Subject(words, encoders, leastCosines.get(Clue.TEXT));
  }

  boolean isMatch(String field, double score) {
    return score >= leastScores.get(field);
  }

  private static double usualCosine(Recipe.Kind encoder) {
    return switch (encoder) {
      case TFIDF -> 0.1;
      case MINILM -> 0.6;
      case PIXELS -> 0.7;
      default -> 0.5;
    };
  }
}
