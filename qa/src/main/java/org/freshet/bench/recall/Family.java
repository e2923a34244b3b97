package org.freshet.bench.recall;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import org.freshet.tools.ads.Sample;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Datasets;

/**
 * Queries of one kind.
 *
 * @param whole the queries with their true neighbours among all documents
 * @param filtered the same with those among the documents that pass the suite's filter
 */
public record Family(String name, Dataset whole, Dataset filtered) {
  /** Every family that this data set can have, its own queries first. */
  public static List<Family> all(Dataset data, Datasets datasets, IntPredicate filter)
      throws IOException {
    List<Family> families = new ArrayList<>(List.of(of("like the documents", data, filter)));
    unlike(data, datasets)
        .forEach(
            (name, queries) -> {
              Dataset whole =
                  Dataset.of(data.name(), data.similarity(), data.base(), data.labels(), queries);
              families.add(of(name, whole, filter));
            });
    return families;
  }

  private static Family of(String name, Dataset whole, IntPredicate filter) {
    return new Family(name, whole, whole.among(filter, Dataset.TRUTH_DEPTH));
  }

  /** The queries of each family but the first, by its name. */
  public static Map<String, float[][]> unlike(Dataset data, Datasets datasets) throws IOException {
    Map<String, float[][]> queries = new LinkedHashMap<>();
    // Only the vectors of WordNet are known to come from texts, and by which model.
    if (!data.labels().isEmpty() && !data.labels().getFirst().text().isEmpty()) {
      float[][] words = datasets.embedded("words", Datasets.wordNetWords(Datasets.QUERIES));
      float[][] listings = datasets.embedded("listings", Sample.texts(Datasets.QUERIES));
      queries.put("single words", Arrays.copyOf(words, data.queries().length));
      queries.put("another topic", Arrays.copyOf(listings, data.queries().length));
    }
    GeneratedQueries generated = new GeneratedQueries(data);
    queries.put("blends", generated.blends());
    queries.put("noisy copies", generated.noisyCopies());
    queries.put("another modality", generated.otherModality());
    return queries;
  }
}
