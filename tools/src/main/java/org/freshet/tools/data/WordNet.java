package org.freshet.tools.data;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import me.tongfei.progressbar.ProgressBar;
import org.freshet.tools.encode.SentenceEncoder;
import org.freshet.tools.io.Progress;

/** The glosses of WordNet 3.1, copyright 2011 by Princeton University, with their categories. */
final class WordNet {
  private static final String FILES = "/net/sf/extjwnl/data/wordnet/wn31/data.";

  /** WordNet's lexicographer files, by number. */
  static final List<String> CATEGORIES =
      List.of(
          """
          adj.all adj.pert adv.all noun.Tops noun.act noun.animal noun.artifact noun.attribute
          noun.body noun.cognition noun.communication noun.event noun.feeling noun.food noun.group
          noun.location noun.motive noun.object noun.person noun.phenomenon noun.plant
          noun.possession noun.process noun.quantity noun.relation noun.shape noun.state
          noun.substance noun.time verb.body verb.change verb.cognition verb.communication
          verb.competition verb.consumption verb.contact verb.creation verb.emotion verb.motion
          verb.perception verb.possession verb.social verb.stative verb.weather adj.ppl\
          """
              .split("\\s", -1));

  private WordNet() {}

  /** Embeds at most {@code size} glosses to index, and {@code queries} others. */
  static Dataset embed(String name, int size, int queries) throws IOException {
    List<Label> glosses = glosses();
    Collections.shuffle(glosses, new Random(1));
    Map<String, Long> copies =
        glosses.stream().collect(Collectors.groupingBy(Label::text, Collectors.counting()));
    List<Label> base = new ArrayList<>();
    List<Label> heldOut = new ArrayList<>();
    for (Label gloss : glosses) {
      // A query must not be in the index under another word.
      if (heldOut.size() < queries && copies.get(gloss.text()) == 1) {
        heldOut.add(gloss);
      } else if (base.size() < size) {
        base.add(gloss);
      }
    }
    List<String> texts = Stream.concat(base.stream(), heldOut.stream()).map(Label::text).toList();
    float[][] vectors;
    try (SentenceEncoder encoder = new SentenceEncoder();
        ProgressBar bar = Progress.bar("Embedding glosses", texts.size())) {
      vectors = encoder.encode(texts, bar::stepBy);
    }
    return Dataset.of(
        name,
        Similarity.COSINE,
        Arrays.copyOf(vectors, base.size()),
        base,
        Arrays.copyOfRange(vectors, base.size(), vectors.length));
  }

  /** So many different lemmas of one word each, in a fixed random order. */
  static List<String> words(int count) throws IOException {
    List<String> words =
        glosses().stream()
            .map(Label::title)
            .filter(lemma -> lemma.chars().allMatch(Character::isLowerCase))
            .distinct()
            .collect(Collectors.toCollection(ArrayList::new));
    Collections.shuffle(words, new Random(1));
    return words.stream().limit(count).toList();
  }

  /** Every synset's first word, gloss and category, in WordNet's order. */
  static List<Label> glosses() throws IOException {
    List<Label> glosses = new ArrayList<>();
    for (String partOfSpeech : List.of("noun", "verb", "adj", "adv")) {
      InputStream in = WordNet.class.getResourceAsStream(FILES + partOfSpeech);
      if (in == null) {
        throw new IOException(FILES + partOfSpeech + " is not on the class path");
      }
      try (BufferedReader lines =
          new BufferedReader(new InputStreamReader(in, StandardCharsets.UTF_8))) {
        // The licence at the top of each file is indented.
        lines
            .lines()
            .filter(line -> !line.startsWith(" "))
            .map(WordNet::parse)
            .forEach(glosses::add);
      }
    }
    return glosses;
  }

  /** A line is: offset, category, type, word count, first word, much else, a bar, the gloss. */
  private static Label parse(String line) {
    String[] fields = line.split(" ", 6);
    // An adjective may end in a mark of where it stands, such as (p) for predicate.
    String word = fields[4].replaceFirst("\\(\\w+\\)$", "").replace('_', ' ');
    String gloss = line.substring(line.indexOf('|') + 1).strip();
    return new Label(CATEGORIES.get(Integer.parseInt(fields[1])), word, gloss);
  }
}
