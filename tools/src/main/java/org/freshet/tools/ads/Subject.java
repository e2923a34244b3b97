package org.freshet.tools.ads;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Set;
import org.freshet.tools.encode.Words;

/**
 * The thing that a search asks for, such as the sofa in "leather sofa for two". Texts about leather
 * bags are near that search too, but their titles name no sofa.
 */
final class Subject {
  /** What follows one of these only describes the thing. */
  private static final Set<String> PREPOSITIONS =
      Set.of("for", "with", "without", "in", "on", "at", "of", "to", "from", "by", "under");

  private final String word;
  private final Encoders encoders;
  private final double leastCosine;

  /** Takes words for alike from this cosine on. */
  Subject(String search, Encoders encoders, double leastCosine) {
    List<String> words =
        Words.lowerCase(search).stream()
            .dropWhile(PREPOSITIONS::contains)
            .takeWhile(each -> !PREPOSITIONS.contains(each))
            .toList();
    // English puts the noun last, and a model's number after it.
    this.word =
        words.reversed().stream()
            .filter(each -> each.chars().noneMatch(Character::isDigit))
            .findFirst()
            .orElse(words.isEmpty() ? "" : words.getLast());
    this.encoders = encoders;
    this.leastCosine = leastCosine;
  }

  /** Whether the ad's title or category has the word, or one that is alike. */
  boolean isNamedBy(JsonNode ad) {
    List<String> words =
        Words.lowerCase(ad.path("title").asText() + "\n" + ad.path("category").asText());
    return words.contains(word)
        || (!word.isEmpty()
            && words.stream().anyMatch(other -> encoders.cosine(word, other) >= leastCosine));
  }
}
