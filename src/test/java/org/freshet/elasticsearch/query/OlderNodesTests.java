package org.freshet.elasticsearch.query;

import static org.hamcrest.Matchers.containsString;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.elasticsearch.cluster.ClusterChangedEvent;
import org.elasticsearch.cluster.ClusterName;
import org.elasticsearch.cluster.ClusterState;
import org.elasticsearch.cluster.node.DiscoveryNode;
import org.elasticsearch.cluster.node.DiscoveryNodeUtils;
import org.elasticsearch.cluster.node.DiscoveryNodes;
import org.elasticsearch.common.ParsingException;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.node.Node;
import org.elasticsearch.test.ESTestCase;
import org.elasticsearch.xcontent.XContentParser;
import org.elasticsearch.xcontent.json.JsonXContent;
import org.freshet.elasticsearch.common.WireVersions;

/** What the queries send while a node of wire version 1 is in the cluster. */
public class OlderNodesTests extends ESTestCase {
  private static final String ENCODED = "{'field': 'v', 'query_vector': 'P4AAAEAAAAA='%s}";

  private final WireVersions wire = new WireVersions();

  public void testAnEncodedVectorIsSentAsItsFloats() throws IOException {
    QueryBuilder floats = parse("{'field': 'v', 'query_vector': [1, 2]}");
    assertNotEquals(floats, parse(ENCODED.formatted("")));
    join(Map.of());
    assertEquals(floats, parse(ENCODED.formatted("")));
  }

  public void testNewParametersAreRefusedUntilTheNodeIsUpgraded() throws IOException {
    for (String parameter : List.of(", 'similarity': 0.5", ", 'decay': {'scale': '1d'}")) {
      join(Map.of());
      ParsingException refusal =
          expectThrows(ParsingException.class, () -> parse(ENCODED.formatted(parameter)));
      assertThat(refusal.getMessage(), containsString("but [data-1] lack it"));
      join(Node.NODE_ATTRIBUTES.getAsMap(WireVersions.announcement()));
      assertNotEquals(parse(ENCODED.formatted("")), parse(ENCODED.formatted(parameter)));
    }
  }

  private void join(Map<String, String> attributes) {
    DiscoveryNode node =
        DiscoveryNodeUtils.builder("id").name("data-1").attributes(attributes).build();
    ClusterState state =
        ClusterState.builder(ClusterName.DEFAULT).nodes(DiscoveryNodes.builder().add(node)).build();
    wire.clusterChanged(new ClusterChangedEvent("join", state, ClusterState.EMPTY_STATE));
  }

  private QueryBuilder parse(String members) throws IOException {
    try (XContentParser parser =
        createParser(JsonXContent.jsonXContent, members.replace('\'', '"'))) {
      parser.nextToken();
      return SubsetKnnParser.parse(parser, wire);
    }
  }
}
