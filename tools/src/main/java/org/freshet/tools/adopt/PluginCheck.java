package org.freshet.tools.adopt;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.lang.module.ModuleDescriptor.Version;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;

/** Every node must know the settings and routes that are used, and read what the others write. */
final class PluginCheck {
  private PluginCheck() {}

  /**
   * Throws unless all nodes have the same release, and returns a line that says which.
   *
   * @param reply that of {@code _nodes/plugins}
   * @param least the release of these tools
   */
  static String run(JsonNode reply, String least) throws IOException {
    if (reply.at("/_nodes/failed").asInt() > 0) {
      throw new IOException("not every node answers; try again when the cluster is whole");
    }
    List<String> lacking = new ArrayList<>();
    SortedMap<Version, SortedSet<String>> nodesByRelease = new TreeMap<>();
    for (JsonNode node : reply.path("nodes")) {
      String name = node.path("name").asText();
      releaseOn(node)
          .ifPresentOrElse(
              release -> nodesByRelease.computeIfAbsent(release, _ -> new TreeSet<>()).add(name),
              () -> lacking.add(name));
    }
    if (!lacking.isEmpty() || nodesByRelease.isEmpty()) {
      throw new IOException("the plugin is missing on " + lacking + "; every node needs it");
    } else if (nodesByRelease.size() > 1) {
      throw new IOException(
          "the nodes have different releases of the plugin, %s; finish the upgrade first"
              .formatted(nodesByRelease));
    }
    Version release = nodesByRelease.firstKey();
    if (release.compareTo(Version.parse(least)) < 0) {
      throw new IOException(
          "the nodes have release %s of the plugin, and these tools need %s or later; upgrade it first"
              .formatted(release, least));
    }
    return "Nodes with release %s of the plugin: all %d."
        .formatted(release, reply.path("nodes").size());
  }

  private static Optional<Version> releaseOn(JsonNode node) {
    return node.path("plugins")
        .valueStream()
        .filter(plugin -> plugin.path("name").asText().equals("freshet"))
        .map(plugin -> Version.parse(plugin.path("version").asText()))
        .findFirst();
  }
}
