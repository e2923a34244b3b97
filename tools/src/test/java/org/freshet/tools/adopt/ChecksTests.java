package org.freshet.tools.adopt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.util.StringJoiner;
import org.junit.Test;

/** The checks of a cluster, on replies that one node cannot give. */
public class ChecksTests {
  private static final long MB = 1 << 20;

  private static JsonNode json(String text) throws IOException {
    return new ObjectMapper().readTree(text.replace('\'', '"'));
  }

  /** A node with the release "" lacks the plugin. */
  private static String plugins(String... releases) throws IOException {
    StringJoiner nodes = new StringJoiner(",", "{'nodes': {", "}}");
    for (int i = 0; i < releases.length; i++) {
      String own =
          releases[i].isEmpty() ? "" : ", {'name': 'freshet', 'version': '" + releases[i] + "'}";
      nodes.add(
          "'id%d': {'name': 'n%1$d', 'plugins': [{'name': 'other', 'version': '9.5.3'}%s]}"
              .formatted(i, own));
    }
    return PluginCheck.run(json(nodes.toString()), "0.3.0");
  }

  @Test
  public void aNodeWithAnOlderOrDifferentPluginStopsAConversion() throws IOException {
    assertThat(plugins("0.3.0", "0.3.0")).contains("0.3.0", "all 2");
    assertThat(plugins("0.10.0")).contains("all 1");
    assertThatThrownBy(() -> plugins("0.3.0", "0.1.0", "0.3.0"))
        .hasMessageContainingAll("different releases", "0.1.0=[n1]", "0.3.0=[n0, n2]");
    assertThatThrownBy(() -> plugins("0.3.0", "0.4.0")).hasMessageContaining("different releases");
    assertThatThrownBy(() -> plugins("0.2.0", "0.2.0")).hasMessageContaining("need 0.3.0 or later");
    assertThatThrownBy(() -> plugins("0.3.0", "")).hasMessageContaining("missing on [n1]");
    assertThatThrownBy(() -> PluginCheck.run(json("{'_nodes': {'failed': 1}}"), "0.3.0"))
        .hasMessageContaining("not every node answers");
  }

  /** Three copies that each grow by 100 MB, on a node whose watermark keeps 50 MB free. */
  private static String disk(int freeMegabytes, int threads, boolean watermarks)
      throws IOException {
    DiskCheck disk = new DiskCheck();
    for (long largest : new long[] {20, 40, 10}) {
      disk.add(
          "id",
          json(
              "{'growth_in_bytes': %d, 'largest_segment_in_bytes': %d}"
                  .formatted(100 * MB, largest * MB)));
    }
    String stats =
        """
        {'nodes': {'id': {'name': 'n', 'fs': {'total': {'available_in_bytes': %d},
                                              'data': [{'flood_stage_free_space_in_bytes': %d}]}}}}
        """;
    ByteArrayOutputStream printed = new ByteArrayOutputStream();
    disk.run(
        json(stats.formatted(freeMegabytes * MB, 50 * MB)),
        json(
            "{'nodes': {'id': {'thread_pool': {'force_merge': {'size': %d}}}}}".formatted(threads)),
        watermarks,
        new PrintStream(printed, true, UTF_8));
    return printed.toString(UTF_8);
  }

  @Test
  public void aNodeNeedsRoomForAllItsCopiesBelowItsWatermark() throws IOException {
    assertThat(disk(400, 1, false)).contains("needs up to 400.0 MB");
    assertThatThrownBy(() -> disk(399, 1, false)).hasMessageContainingAll("[n]", "399.0 MB free");
    assertThatThrownBy(() -> disk(449, 1, true)).hasMessageContaining("flood-stage watermark");
    assertThat(disk(500, 2, true)).contains("needs up to 450.0 MB");
  }
}
