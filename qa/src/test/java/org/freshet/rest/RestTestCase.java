package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.JsonClient;
import org.junit.After;
import org.junit.BeforeClass;

/**
 * A test against a real node with the zip installed and a small heap. A node takes long to start,
 * so all subclasses share one, which ends with the JVM. Each test finds it without indices or
 * templates.
 */
public abstract class RestTestCase {
  static final Duration PROMPTLY = Duration.ofSeconds(10);

  static LocalNode node;
  static JsonClient client;

  @BeforeClass
  public static void startSharedNode() throws IOException {
    if (node == null) {
      node =
          LocalNode.builder()
              .heap("512m")
              .jvmOption("-ea:org.freshet...")
              .setting("action.destructive_requires_name", false)
              .setting("path.repo", "snapshots")
              .start();
      client = new JsonClient(node.uri());
    }
  }

  /** Tests give their indices and templates names that begin with "test". */
  @After
  public void cleanUp() throws IOException {
    client.delete("/test*?expand_wildcards=all");
    for (String kind : List.of("_index_template", "_component_template", "_template")) {
      assertThat(client.send("DELETE", "/" + kind + "/test*", null).status()).isIn(200, 404);
    }
  }

  /** Formats JSON that is written with single quotes. */
  static String json(String template, Object... arguments) {
    return template.formatted(arguments).replace('\'', '"');
  }

  static void assertRefused(String method, String path, Object body, String... reasons)
      throws IOException {
    JsonClient.Reply reply = client.send(method, path, body);
    assertThat(reply.status()).as("status of %s", reply.body()).isEqualTo(400);
    assertThat(String.join("\n", reply.body().findValuesAsText("reason"))).contains(reasons);
  }

  static void await(String what, Callable<Boolean> condition) throws Exception {
    long start = System.nanoTime();
    while (!condition.call()) {
      assertThat(Duration.ofNanos(System.nanoTime() - start))
          .as("until " + what)
          .isLessThan(PROMPTLY);
      Thread.sleep(20);
    }
  }
}
