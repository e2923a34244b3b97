package org.freshet.tools.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.freshet.tools.encode.ImageEncoder;
import org.freshet.tools.encode.Recipe;
import org.freshet.tools.encode.TextEncoder;
import org.freshet.tools.image.Images;
import org.freshet.tools.load.QueryVector;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;
import org.freshet.tools.search.Nearest;
import org.freshet.tools.search.VectorFields;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Searches a field by a vector, a stored document, or the input of the encoder that filled it. */
@Command(
    name = "search",
    sortOptions = false,
    abbreviateSynopsis = true,
    description =
        "Search an index by a text, an image, a vector or a stored document, and print each hit as a line of JSON.",
    footer = ClusterOptions.FOOTER)
final class SearchCommand implements Callable<Integer> {
  private static final int MAX_HITS = 10_000;

  @Option(
      names = "--index",
      required = true,
      paramLabel = "NAME",
      description = "An index or alias with a vector field.")
  String name;

  @ArgGroup(multiplicity = "1")
  Query query;

  @Option(
      names = "--field",
      paramLabel = "NAME",
      description = "The vector field, if several take such a query.")
  String field;

  @Option(
      names = "-k",
      paramLabel = "N",
      description = "How many hits (default: ${DEFAULT-VALUE}).")
  int k = 10;

  @Option(
      names = "--target-recall",
      paramLabel = "R",
      description = "The share of the true nearest to find; 1 is exact (default: 0.95).")
  Double targetRecall;

  @Mixin SubsetOptions subset = new SubsetOptions();
  @Mixin ClusterOptions cluster = new ClusterOptions();
  @Mixin ModelOptions models = new ModelOptions();

  /** What to search by. */
  static final class Query {
    @Option(names = "--text", paramLabel = "TEXT", description = "Words to search by.")
    String text;

    @Option(names = "--image", paramLabel = "FILE", description = "An image to search by.")
    String image;

    @Option(
        names = "--vector",
        paramLabel = "VECTOR",
        description =
            "Numbers such as 0.1,0.8,0.2, a sparse vector in JSON, or a file with one vector.")
    String vector;

    @Option(
        names = "--like",
        paramLabel = "ID",
        description = "A stored document to search by, which is left out of the hits.")
    String like;
  }

  @Override
  public Integer call() throws IOException {
    if (k < 1 || k > MAX_HITS) {
      throw new IllegalArgumentException("-k must be between 1 and " + MAX_HITS + " but was " + k);
    }
    try (JsonClient client = cluster.connect()) {
      Index index = new Index(client, name);
      JsonNode hits =
          search(new Nearest(index, VectorFields.of(index), subset.in(index), k, targetRecall));
      hits.forEach(System.out::println);
      if (hits.isEmpty()) {
        System.err.println("No hits.");
      }
      return 0;
    }
  }

  private JsonNode search(Nearest nearest) throws IOException {
    VectorFields fields = nearest.fields();
    if (query.like != null) {
      return nearest.like(fields.any(field), query.like);
    } else if (query.vector != null) {
      Object vector = QueryVector.read(query.vector);
      return nearest.to(fields.taking(vector, field), vector);
    }
    Map<String, Recipe> recipes = Recipe.allIn(fields.mapping());
    String searched = choose(recipes);
    return nearest.to(searched, encode(models.models().confirm(searched, recipes.get(searched))));
  }

  private String choose(Map<String, Recipe> recipes) {
    List<String> able =
        recipes.keySet().stream()
            .filter(candidate -> recipes.get(candidate).takesImages() == (query.image != null))
            .toList();
    if (able.isEmpty()) {
      throw new IllegalArgumentException(
          "no field of [%s] was loaded with %s; search it by --vector or --like"
              .formatted(name, query.image == null ? "--text" : "--image"));
    }
    return VectorFields.choose("--field", field, able);
  }

  private Object encode(Recipe recipe) throws IOException {
    if (recipe.takesImages()) {
      try (ImageEncoder encoder = recipe.openImage()) {
        return encoder.encode(Images.read(query.image, Path.of("").toAbsolutePath()));
      }
    }
    try (TextEncoder encoder = recipe.openText()) {
      Object vector = encoder.encodeAll(List.of(query.text)).getFirst();
      if (vector == null) {
        throw new IllegalArgumentException(
            recipe + " knows none of the words in [" + query.text + "]");
      }
      return vector;
    }
  }
}
