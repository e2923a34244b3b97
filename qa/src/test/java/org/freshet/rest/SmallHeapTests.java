package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freshet.rest.RestTestCase.json;

import java.io.IOException;
import java.util.Map;
import org.freshet.qa.SlowSuite;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.JsonClient;
import org.junit.Test;

/** Merges must not hold a shard's vectors on the heap. Slow. */
public class SmallHeapTests {
  private static final int SHARDS = 8;
  private static final int DIMS = 2048;

  /** 590 MB of floats. */
  private static final int DOCS = 72_000;

  private static final int BATCH = 500;

  @Test
  public void eightShardsLargerThanTheHeapMergeAtOnce() throws IOException {
    SlowSuite.only();
    try (LocalNode node =
            LocalNode.builder()
                .heap("512m")
                .setting("thread_pool.force_merge.size", SHARDS)
                .setting("thread_pool.merge.max", SHARDS)
                .start();
        JsonClient client = new JsonClient(node.uri())) {
      for (String type : IndexTypeTestCase.types()) {
        String field =
            "'v': {'type': 'stream_vector', 'dims': %d, 'index_options': {'type': '%s'}}";
        TestIndex index =
            TestIndex.create(
                client, type, "'number_of_shards': " + SHARDS, json(field, DIMS, type));
        Vectors vectors = new Vectors();
        for (int from = 0; from < DOCS; from += BATCH) {
          index.add(from, from + BATCH, id -> Map.of("v", Vectors.base64(vectors.unit(DIMS))));
        }
        index.merge();
        assertThat(index.bytes("v", "vec")).isEqualTo((long) DOCS * DIMS * Float.BYTES);
        assertThat(index.knn(vectors.unit(DIMS), 10)).hasSize(10);
        client.delete("/" + type);
      }
    }
  }
}
