package org.freshet.tools.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;
import org.freshet.tools.search.Sources;
import org.freshet.tools.search.VectorFields;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Prints the groups that the group route finds. */
@Command(
    name = "duplicates",
    sortOptions = false,
    abbreviateSynopsis = true,
    description =
        "Find groups of documents with like vectors, and print each as a line of JSON, largest first.",
    footer = ClusterOptions.FOOTER)
final class DuplicatesCommand implements Callable<Integer> {
  /** The most that the route gives. */
  private static final int MAX_GROUPS = 10_000;

  private static final Pattern ORDERED = Pattern.compile("(?i)(.+):(asc|desc)");

  @Option(
      names = "--index",
      required = true,
      paramLabel = "NAME",
      description = "An index or alias with a vector field.")
  String name;

  @Option(
      names = "--similarity",
      required = true,
      paramLabel = "S",
      description =
          "The least similarity that links two documents, such as 0.95; under l2_norm, the greatest distance.")
  double similarity;

  @Option(
      names = "--field",
      paramLabel = "NAME",
      description = "The vector field, if there are several.")
  String field;

  @Option(
      names = "--show",
      paramLabel = "FIELD",
      split = ",",
      description = "Fields to print of each member.")
  List<String> shown = new ArrayList<>();

  @Option(
      names = "--sort",
      paramLabel = "FIELD[:desc]",
      split = ",",
      description = "The order within a group (default: the oldest @timestamp first, then _id).")
  List<String> sort = new ArrayList<>();

  @Option(
      names = "--min-size",
      paramLabel = "N",
      description = "The fewest members of a group (default: ${DEFAULT-VALUE}).")
  int minSize = 2;

  @Option(
      names = "--size",
      paramLabel = "N",
      description = "The most groups to print (default: ${DEFAULT-VALUE}, which is the limit).")
  int size = MAX_GROUPS;

  @Option(names = "--exact", description = "Miss no pair, at the cost of a scan for each document.")
  boolean exact;

  @Mixin SubsetOptions subset = new SubsetOptions();
  @Mixin ClusterOptions cluster = new ClusterOptions();

  @Override
  public Integer call() throws IOException {
    try (JsonClient client = cluster.connect()) {
      Index index = new Index(client, name);
      Map<String, Object> request = new LinkedHashMap<>();
      request.put("filter", subset.in(index).asFilters());
      // The mapping takes a privilege of its own, so it is read only when it is needed.
      request.put("field", field == null ? VectorFields.of(index).any(null) : field);
      request.putAll(
          Map.of("similarity", similarity, "exact", exact, "min_size", minSize, "size", size));
      if (!sort.isEmpty()) {
        request.put("sort", sort.stream().map(DuplicatesCommand::sortEntry).toList());
      }
      JsonNode reply = index.call("find duplicates in", "POST", "/_freshet/group", request);
      List<JsonNode> members =
          reply
              .path("groups")
              .valueStream()
              .flatMap(group -> group.path("members").valueStream())
              .toList();
      if (!shown.isEmpty()) {
        Sources.addTo(members, index, shown);
      }
      reply.path("groups").forEach(System.out::println);
      System.err.println(summary(reply, members.size()));
      return 0;
    }
  }

  /** As in a search's address, the order follows a colon. A field's name may hold colons too. */
  private static Object sortEntry(String given) {
    Matcher ordered = ORDERED.matcher(given.strip());
    return ordered.matches() ? Map.of(ordered.group(1), ordered.group(2)) : given.strip();
  }

  private String summary(JsonNode reply, int members) {
    long total = reply.path("total_groups").asLong();
    if (total == 0) {
      return "No groups at a similarity of " + similarity + ".";
    }
    String found = String.format(Locale.ROOT, "Groups: %,d. ", total);
    return found
        + (reply.path("truncated").asBoolean()
            ? String.format(
                Locale.ROOT,
                "Not all was printed, only %,d documents of the largest %,d.",
                members,
                reply.path("groups").size())
            : String.format(Locale.ROOT, "Documents in them: %,d.", members));
  }
}
