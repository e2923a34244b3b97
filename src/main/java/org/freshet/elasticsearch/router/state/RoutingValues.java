package org.freshet.elasticsearch.router.state;

import java.util.List;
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

  private RoutingValues() {}

  /** Whether some router may have given this value, as to a document that is now copied. */
  public static boolean isOwn(String routing) {
    return routing != null && OWN.matcher(routing).matches();
  }

  /** Throws unless the routing value alone decides a document's shard, and may be left out. */
  public static void checkDecisive(IndexMetadata index) {
    String obstacle = null;
    if (index.isRoutingPartitionedIndex()) {
      obstacle = "it has an [index.routing_partition_size]";
    } else if (IndexRouting.fromIndexMetadata(index) instanceof IndexRouting.ExtractFromSource) {
      obstacle = "it routes documents by other fields, as a time series does";
    } else if (index.mapping() != null && index.mapping().routingRequired()) {
      obstacle = "its mapping requires [_routing]";
    }
    if (obstacle != null) {
      throw new IllegalArgumentException(
          "index [" + index.getIndex().getName() + "] cannot have a router, because " + obstacle);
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
