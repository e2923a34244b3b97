package org.freshet.tools.data;

import java.io.IOException;
import java.nio.file.Path;
import java.text.BreakIterator;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.lucene.util.IntsRef;
import org.freshet.tools.math.OrderedSums;

/**
 * The sentences of every {@link Corpus}, each embedded as a weighted sum of its words' vectors.
 * That takes seconds where a transformer would take half an hour.
 */
final class Phrases {
  private static final Pattern WORD = Pattern.compile("\\p{L}+");

  /** A word that makes up this share of all text has half the weight of a very rare one. */
  private static final double SMOOTHING = 0.001;

  /** Its words are their rows among the word vectors. */
  @SuppressWarnings("ArrayRecordComponent") // Sentences are never compared.
  private record Sentence(Label label, int[] words) {}

  private final SpacyVectors vocabulary;
  private final BreakIterator boundaries = BreakIterator.getSentenceInstance(Locale.ENGLISH);
  private final List<Sentence> sentences = new ArrayList<>();
  private final Set<IntsRef> wordSets = new HashSet<>();

  private Phrases(SpacyVectors vocabulary) {
    this.vocabulary = vocabulary;
  }

  /**
   * Embeds all sentences in a fixed random order, and holds out the first as queries.
   *
   * @param share where Debian's packages put their files
   * @param model a folder that holds the spaCy model
   */
  static Dataset embed(Path share, Path model, int queries) throws IOException {
    Phrases phrases = new Phrases(new SpacyVectors(requireInstalled(share, model)));
    for (Corpus corpus : Corpus.values()) {
      Label label = new Label(corpus.category(), "", "");
      corpus.read(share, passage -> phrases.add(passage, label, corpus.minWords()));
    }
    int count = phrases.sentences.size();
    if (count <= queries) {
      throw new IOException(
          "the word vectors in " + model + " know the words of only " + count + " sentences");
    }
    Collections.shuffle(phrases.sentences, new Random(1));
    float[][] vectors = centered(phrases.weightedSums());
    return Dataset.of(
        "phrases",
        Similarity.COSINE,
        Arrays.copyOfRange(vectors, queries, count),
        phrases.sentences.stream().skip(queries).map(Sentence::label).toList(),
        Arrays.copyOf(vectors, queries));
  }

  /** Returns the model's vocabulary, or else names all that is missing at once. */
  private static Path requireInstalled(Path share, Path model) throws IOException {
    List<String> packages = new ArrayList<>();
    for (Corpus corpus : Corpus.values()) {
      if (corpus.files(share).isEmpty()) {
        packages.add(corpus.debianPackage());
      }
    }
    List<String> steps = new ArrayList<>();
    if (!packages.isEmpty()) {
      steps.add(
          "For its texts, on Debian or Ubuntu run `sudo apt-get install "
              + String.join(" ", packages)
              + "`.");
    }
    Optional<Path> vocabulary = SpacyVectors.find(model);
    if (vocabulary.isEmpty()) {
      steps.add(
          "For its word vectors, run `micromamba create -y -p "
              + model
              + " -c conda-forge --no-deps spacy-model-en_core_web_lg=3.8.0`, or set"
              + " FRESHET_WORD_VECTORS to a folder that holds spaCy's en_core_web_lg.");
    }
    if (!steps.isEmpty()) {
      throw new IOException(
          "phrases needs packages that are not installed. " + String.join(" ", steps));
    }
    return vocabulary.orElseThrow();
  }

  /** Keeps the first sentence of each set of words, so that no two vectors are the same. */
  private void add(String passage, Label label, int minWords) {
    boundaries.setText(passage);
    int start = boundaries.first();
    for (int end = boundaries.next(); end != BreakIterator.DONE; end = boundaries.next()) {
      int[] words =
          WORD.matcher(passage.substring(start, end).toLowerCase(Locale.ROOT))
              .results()
              .mapToInt(word -> vocabulary.row(word.group()))
              .filter(row -> row >= 0)
              .toArray();
      int[] set = Arrays.stream(words).sorted().distinct().toArray();
      if (set.length >= minWords && wordSets.add(new IntsRef(set, 0, set.length))) {
        sentences.add(new Sentence(label, words));
      }
      start = end;
    }
  }

  /** The unit vector of each sentence, with its words weighted by smooth inverse frequency. */
  private float[][] weightedSums() {
    int[] counts = new int[vocabulary.size()];
    sentences.forEach(sentence -> Arrays.stream(sentence.words()).forEach(word -> counts[word]++));
    double total = Arrays.stream(counts).asLongStream().sum();
    float[][] sums = new float[sentences.size()][vocabulary.dims()];
    for (int i = 0; i < sums.length; i++) {
      float[] sum = sums[i];
      for (int word : sentences.get(i).words()) {
        float weight = (float) (SMOOTHING / (SMOOTHING + counts[word] / total));
        float[] vector = vocabulary.vector(word);
        for (int dim = 0; dim < sum.length; dim++) {
          sum[dim] += weight * vector[dim];
        }
      }
      OrderedSums.normalize(sum);
    }
    return sums;
  }

  /** Subtracts the mean from each vector, and scales it to unit length again. */
  private static float[][] centered(float[][] vectors) {
    double[] total = new double[vectors[0].length];
    for (float[] vector : vectors) {
      for (int dim = 0; dim < total.length; dim++) {
        total[dim] += vector[dim];
      }
    }
    for (float[] vector : vectors) {
      for (int dim = 0; dim < total.length; dim++) {
        vector[dim] -= (float) (total[dim] / vectors.length);
      }
      OrderedSums.normalize(vector);
    }
    return vectors;
  }
}
