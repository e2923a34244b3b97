package org.freshet.tools.data;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.lucene.util.IOSupplier;
import org.freshet.tools.encode.SentenceEncoder;
import org.freshet.tools.io.Cache;
import org.freshet.tools.io.Vecs;
import org.freshet.tools.io.VectorReader;

/**
 * The data sets, each prepared on first use and then read from the cache, where it is a folder of
 * {@code base.fvecs}, {@code queries.fvecs}, {@code truth.ivecs} and {@code labels.json}.
 */
public final class Datasets {
  /** How many queries a data set has, if it is large enough to spare them. */
  public static final int QUERIES = 1000;

  /** Raise this when a data set's contents change, so that old caches are passed over. */
  private static final String FOLDER = "datasets-v2/";

  private static final int MILLION = 1_000_000;
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Cache cache;

  /** Data sets that are kept in this cache. */
  public Datasets(Cache cache) {
    this.cache = cache;
  }

  /** All the glosses of WordNet, embedded by MiniLM, in a fixed random order. */
  public Dataset wordNet() throws IOException {
    return cached(
        "wordnet", Similarity.COSINE, () -> WordNet.embed("wordnet", Integer.MAX_VALUE, QUERIES));
  }

  /** A random sample of WordNet, which is quicker to embed than all of it. */
  public Dataset wordNetSample(int size, int queries) throws IOException {
    String name = "wordnet-" + size + "-" + queries;
    return cached(name, Similarity.COSINE, () -> WordNet.embed(name, size, queries));
  }

  /** The categories that WordNet's labels have. */
  public static List<String> wordNetCategories() {
    return WordNet.CATEGORIES;
  }

  /** So many different single words of WordNet, always the same. */
  public static List<String> wordNetWords(int count) throws IOException {
    return WordNet.words(count);
  }

  /** The vectors of a few texts, by the model that embeds WordNet. */
  public float[][] embedded(String name, List<String> texts) throws IOException {
    Path folder =
        cache.get(
            FOLDER + name + "-" + Integer.toHexString(texts.hashCode()),
            empty -> {
              try (SentenceEncoder encoder = new SentenceEncoder()) {
                Vecs.write(empty.resolve("queries.fvecs"), encoder.encode(texts, _ -> {}));
              }
            });
    return VectorReader.readAll(folder.resolve("queries.fvecs"));
  }

  /** The training photos of Fashion-MNIST as raw pixels, with test photos as queries. */
  public Dataset fashion() throws IOException {
    return cached(
        "fashion", Similarity.L2_NORM, () -> FashionMnist.read(FashionMnist.folder(), QUERIES));
  }

  /** The first photos of Fashion-MNIST. They are not cached, since they are quickly read. */
  public Dataset fashionSample(int size, int queries) throws IOException {
    return FashionMnist.read(
        "fashion-" + size + "-" + queries, FashionMnist.folder(), size, queries);
  }

  /**
   * About 800,000 real sentences in a fixed random order, embedded by word vectors. A label's
   * category is the sentence's source: {@code gcide}, {@code freedict} or {@code linux}.
   */
  public Dataset phrases() throws IOException {
    String named = System.getenv().getOrDefault("FRESHET_WORD_VECTORS", "");
    Path model = named.isEmpty() ? cache.root().resolve("spacy") : Path.of(named);
    return cached(
        "phrases", Similarity.COSINE, () -> Phrases.embed(Path.of("/usr/share"), model, QUERIES));
  }

  /** {@link #phrases} as whole numbers that fit a byte. Four standard deviations fill the range. */
  public Dataset phrasesAsBytes() throws IOException {
    return quantizedPhrases(
        "phrases-byte",
        unit -> {
          double scale = Byte.MAX_VALUE * Math.sqrt(unit.length) / 4;
          float[] bytes = new float[unit.length];
          for (int dim = 0; dim < unit.length; dim++) {
            bytes[dim] = Math.clamp(Math.round(unit[dim] * scale), Byte.MIN_VALUE, Byte.MAX_VALUE);
          }
          return bytes;
        });
  }

  /** The signs of {@link #phrases} as ones and zeros, with zeros to fill the last byte. */
  public Dataset phrasesAsBits() throws IOException {
    return quantizedPhrases(
        "phrases-bit",
        unit -> {
          float[] bits = new float[Math.ceilDiv(unit.length, Byte.SIZE) * Byte.SIZE];
          for (int dim = 0; dim < unit.length; dim++) {
            bits[dim] = unit[dim] > 0 ? 1 : 0;
          }
          return bits;
        });
  }

  private Dataset quantizedPhrases(String name, UnaryOperator<float[]> quantize)
      throws IOException {
    UnaryOperator<float[][]> all =
        vectors -> Stream.of(vectors).map(quantize).toArray(float[][]::new);
    return cached(
        name,
        Similarity.L2_NORM,
        () -> {
          Dataset floats = phrases();
          return Dataset.of(
              name,
              Similarity.L2_NORM,
              all.apply(floats.base()),
              floats.labels(),
              all.apply(floats.queries()));
        });
  }

  /** A million vectors generated from the WordNet embeddings, with WordNet's real queries. */
  public Dataset generated() throws IOException {
    return cached(
        "generated", Similarity.COSINE, () -> Blends.generate("generated", wordNet(), MILLION));
  }

  /**
   * Vectors generated from the WordNet embeddings in any number of dimensions, with at most so many
   * of WordNet's queries. They are not cached, since they run to gigabytes and are quickly made.
   */
  public Dataset generated(int size, int dims, int queries) throws IOException {
    return Blends.generate("generated-" + dims, wordNet().firstQueries(queries), size, dims);
  }

  /** The user's {@code .fvecs} or {@code .npy} file, less some rows that become the queries. */
  public Dataset file(Path file, Similarity similarity) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new IOException(file + " is not a file");
    }
    int state =
        Objects.hash(
            file.toRealPath().toString(),
            Files.size(file),
            Files.getLastModifiedTime(file).toMillis(),
            similarity.name());
    String name = String.valueOf(file.getFileName()).replaceAll("[^\\w.-]", "_");
    return cached(
        name,
        name + "-" + Integer.toHexString(state),
        similarity,
        () -> UserFile.read(name, file, similarity));
  }

  private Dataset cached(String name, Similarity similarity, IOSupplier<Dataset> source)
      throws IOException {
    return cached(name, name, similarity, source);
  }

  private Dataset cached(String name, String key, Similarity similarity, IOSupplier<Dataset> source)
      throws IOException {
    Path folder = cache.get(FOLDER + key, empty -> write(source.get(), empty));
    return new Dataset(
        name,
        similarity,
        VectorReader.readAll(folder.resolve("base.fvecs")),
        List.of(JSON.readValue(folder.resolve("labels.json").toFile(), Label[].class)),
        VectorReader.readAll(folder.resolve("queries.fvecs")),
        Vecs.readInts(folder.resolve("truth.ivecs")),
        _ -> true);
  }

  private static void write(Dataset data, Path folder) throws IOException {
    Vecs.write(folder.resolve("base.fvecs"), data.base());
    Vecs.write(folder.resolve("queries.fvecs"), data.queries());
    Vecs.write(folder.resolve("truth.ivecs"), data.truth());
    JSON.writeValue(folder.resolve("labels.json").toFile(), data.labels());
  }
}
