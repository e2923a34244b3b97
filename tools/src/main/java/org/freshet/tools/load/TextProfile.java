package org.freshet.tools.load;

import java.util.HashSet;
import java.util.Set;

/** Whether the strings of one column are labels, which match whole, or words to search within. */
final class TextProfile {
  /** The longest string that is likely to be matched whole. */
  static final int KEYWORD_CHARS = 256;

  private static final int COMPARED = 500;
  private static final double TITLE_WORDS = 1.5;
  private static final double LABEL_WORDS = 2.5;
  private static final double SENTENCE_WORDS = 4;

  /** A label such as New York comes up at least so often, on average. A title does not. */
  private static final int LABEL_REPEATS = 3;

  /** Chinese and Japanese have no spaces. */
  private static final double WORDS_AN_IDEOGRAPH = 1 / 3.0;

  private final Set<Integer> hashes = new HashSet<>();
  private long texts;
  private double words;
  private int longest;

  void add(String text) {
    if (++texts <= COMPARED) {
      hashes.add(text.hashCode());
    }
    longest = Math.max(longest, text.length());
    // Parts without a letter count only beside one with, as in "iPhone 12" but not "+49 30 123".
    boolean letters = text.chars().anyMatch(Character::isLetter);
    boolean wordy = false;
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      words += Character.isIdeographic(c) ? WORDS_AN_IDEOGRAPH : 0;
      if (letters && !wordy && Character.isLetterOrDigit(c)) {
        wordy = true;
        words++;
      }
      wordy &= !Character.isWhitespace(c);
    }
  }

  boolean areWords() {
    boolean repeated = Math.min(texts, COMPARED) >= (long) LABEL_REPEATS * hashes.size();
    return haveWords(repeated ? LABEL_WORDS : TITLE_WORDS);
  }

  boolean areSentences() {
    return haveWords(SENTENCE_WORDS);
  }

  boolean areShort() {
    return longest <= KEYWORD_CHARS;
  }

  private boolean haveWords(double least) {
    return !areShort() || (texts > 0 && words >= least * texts);
  }
}
