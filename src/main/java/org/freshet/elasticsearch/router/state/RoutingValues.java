package org.freshet.elasticsearch.router.state;

import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.routing.IndexRouting;
import org.freshet.Internal;

/**
 * The values of {@code _routing} that a router gives to documents. Elasticsearch has no hook for
 * its hash, so values are tried until each shard has one.
 */
@Internal
public final class RoutingValues {
  private static final String PREFIX = "freshet-";
  private static final Pattern OWN = Pattern.compile(PREFIX + "[0-9]+");
  private static final String FOLLOWING = "index.xpack.ccr.following_index";

  private RoutingValues() {}

  /** Whether some router may have given this value, as to a document that is now copied. */
  public static boolean isOwn(String routing) {
    return routing != null && OWN.matcher(routing).matches();
  }

  /** Why the routing value alone does not decide a document's shard, or may not be left out. */
  static Optional<String> obstacleIn(IndexMetadata index) {
    if (index.isRoutingPartitionedIndex()) {
      return Optional.of("it has an [index.routing_partition_size]");
    } else if (IndexRouting.fromIndexMetadata(index) instanceof IndexRouting.ExtractFromSource) {
      return Optional.of("it routes documents by other fields, as a time series does");
    } else if (index.mapping() != null && index.mapping().routingRequired()) {
      return Optional.of("its mapping requires [_routing]");
    }
    return Optional.empty();
  }

  /** Throws unless a router could decide the shard of each document. */
  public static void checkDecisive(IndexMetadata index) {
    Optional<String> obstacle =
        index.getSettings().getAsBoolean(FOLLOWING, false)
            ? Optional.of("it follows another index, which places its documents")
            : obstacleIn(index);
    if (obstacle.isPresent()) {
      throw new IllegalArgumentException(
          "index [%s] cannot have a router, because %s"
              .formatted(index.getIndex().getName(), obstacle.get()));
    }
  }

  static List<String> forShardsOf(IndexMetadata index) {
    IndexRouting hash = IndexRouting.fromIndexMetadata(index);
    String[] values = new String[index.getNumberOfShards()];
    for (int attempt = 0, missing = values.length; missing > 0; attempt++) {
      int shard = shardOf(hash, PREFIX + attempt);
      if (values[shard] == null) {
        values[shard] = PREFIX + attempt;
        missing--;
      }
    }
    return List.of(values);
  }

  static int shardOf(IndexRouting hash, String routing) {
    return hash.getShard("", routing);
  }
}
