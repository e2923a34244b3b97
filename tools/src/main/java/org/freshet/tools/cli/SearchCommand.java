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
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Searches a field by a text or an image, with the encoder that filled it. */
@Command(
    name = "search",
    sortOptions = false,
    abbreviateSynopsis = true,
    description = "Search an index by a text or an image, and print each hit as a line of JSON.",
    footer = ClusterOptions.FOOTER)
final class SearchCommand implements Callable<Integer> {
  @Option(
      names = "--index",
      required = true,
      paramLabel = "NAME",
      description = "An index that load filled.")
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

  @Mixin ClusterOptions cluster = new ClusterOptions();
  @Mixin ModelOptions models = new ModelOptions();

  /** What to search by. */
  static final class Query {
    @Option(names = "--text", paramLabel = "TEXT", description = "Words to search by.")
    String text;

    @Option(names = "--image", paramLabel = "FILE", description = "An image to search by.")
    String image;
  }

  @Override
  public Integer call() throws IOException {
    try (JsonClient client = cluster.connect()) {
      Index index = new Index(client, name);
      Map<String, Recipe> recipes =
          Recipe.allIn(
              index
                  .mapping()
                  .orElseThrow(() -> new IOException("there is no index [" + name + "]")));
      String searched = choose(recipes);
      Object vector = encode(models.models().confirm(searched, recipes.get(searched)));
      Object nearest =
          Map.of("subset_knn", Map.of("field", searched, "query_vector", vector, "k", k));
      Object source = Map.of("excludes", List.of("*_thumbnail", "*_vector"));
      for (JsonNode hit :
          index.search(Map.of("size", k, "query", nearest, "_source", source)).at("/hits/hits")) {
        System.out.println(hit);
      }
      return 0;
    }
  }

  private String choose(Map<String, Recipe> recipes) {
    List<String> able =
        recipes.keySet().stream()
            .filter(candidate -> recipes.get(candidate).takesImages() == (query.image != null))
            .toList();
    if (able.isEmpty()) {
      throw new IllegalArgumentException(
          "no field of [%s] was loaded with %s"
              .formatted(name, query.image == null ? "--text" : "--image"));
    }
    if (field == null ? able.size() > 1 : !able.contains(field)) {
      throw new IllegalArgumentException("--field must be one of " + able);
    }
    return field == null ? able.getFirst() : field;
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
