package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.JsonClient;
import org.junit.Test;

/** A node that starts without the plugin by mistake. Slow. */
public class MissingPluginTests {
  @Test
  public void installingThePluginAgainBringsEverythingBack() throws IOException {
    SlowSuite.only();
    try (LocalNode node = LocalNode.builder().start();
        JsonClient client = new JsonClient(node.uri())) {
      TestIndex index = TestIndex.create(client, "orphan", "", Ledger.FIELDS);
      Ledger ledger = new Ledger();
      client.post(index.path("_bulk?refresh"), ledger.nextBulk(1500));
      node.stop();

      Path plugin = node.home().resolve("plugins/freshet");
      Path aside = Files.move(plugin, node.home().resolve("freshet"));
      node.start();
      assertThat(client.send("POST", index.path("_search"), null).status()).isEqualTo(503);
      node.stop();
      Files.move(aside, plugin);
      node.start();
      index.awaitShards();
      ledger.assertHeld(index, "local");
    }
  }
}
