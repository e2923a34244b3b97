package org.freshet.elasticsearch.common;

import java.util.List;
import org.elasticsearch.cluster.ClusterChangedEvent;
import org.elasticsearch.cluster.ClusterStateListener;
import org.elasticsearch.cluster.node.DiscoveryNode;
import org.elasticsearch.common.settings.Settings;
import org.elasticsearch.node.Node;
import org.freshet.Internal;

/**
 * The version of what Freshet's nodes send to each other.
 *
 * <p>Each node announces its version as an attribute. A message keeps its layout for as long as it
 * keeps its name, and one that an older node cannot read is sent only when no such node is left.
 *
 * <p>Version 1 is that of release 0.2.0, which announces none. Version 2 adds the encoded vectors
 * and the scoring of queries, and has other steps for jobs and for routed writes.
 */
@Internal
public final class WireVersions implements ClusterStateListener {
  /** The version of this release. */
  public static final int CURRENT = 2;

  private static final String ATTRIBUTE = "freshet_wire_version";

  private volatile List<String> olderDataNodes = List.of();

  /** Knows of no older node until it has heard of a cluster. */
  public WireVersions() {}

  /** The node setting that announces the version. */
  public static Settings announcement() {
    return Settings.builder().put(Node.NODE_ATTRIBUTES.getKey() + ATTRIBUTE, CURRENT).build();
  }

  /** Whether a node has an earlier release of the plugin, or none. */
  public static boolean isOlder(DiscoveryNode node) {
    return Integer.parseInt(node.getAttributes().getOrDefault(ATTRIBUTE, "1")) < CURRENT;
  }

  @Override
  public void clusterChanged(ClusterChangedEvent event) {
    olderDataNodes =
        event.state().nodes().getDataNodes().values().stream()
            .filter(WireVersions::isOlder)
            .map(DiscoveryNode::getName)
            .sorted()
            .toList();
  }

  /** Whether every node that can hold a shard reads the current version. */
  public boolean areCurrent() {
    return olderDataNodes.isEmpty();
  }

  /** Throws an {@link IllegalArgumentException} about {@code what} unless that is so. */
  public void require(String what) {
    List<String> older = olderDataNodes;
    if (!older.isEmpty()) {
      throw new IllegalArgumentException(
          "%s needs this release of Freshet on every data node, but %s lack it; finish the upgrade first"
              .formatted(what, older));
    }
  }
}
