package org.freshet.rest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.apache.lucene.codecs.CodecUtil;
import org.freshet.tools.math.OrderedSums;
import org.freshet.tools.rest.JsonClient;
import org.junit.Test;

/** What a node makes of extreme values, timeouts, and files that are unreadable, new or damaged. */
public class FaultTests extends RestTestCase {
  private static final int DIMS = 16;
  private static final int SIZE = 1500;

  private final Vectors vectors = new Vectors();

  private static TestIndex create(String similarity) throws IOException {
    return TestIndex.create(
        client,
        "test",
        "'index.compound_format': false, 'index.allocation.max_retries': 1",
        json("'v': {'type': 'stream_vector', 'dims': %d, 'similarity': '%s'}", DIMS, similarity));
  }

  @Test
  public void clusteredVectorsOfTheGreatestLengthGiveTheExactHits() throws IOException {
    List<float[]> centres = vectors.units(20, DIMS);
    List<float[]> data = new ArrayList<>();
    for (int id = 0; id <= SIZE; id++) {
      float[] near = OrderedSums.normalize(vectors.near(centres.get(id % 20), 0.2));
      data.add(Vectors.scaled(near, 1.8e19));
    }
    float[] query = data.removeLast();
    TestIndex index = create("l2_norm");
    index.add(data, 1);
    assertThat(Hit.ids(index.knn(query, 10)))
        .isEqualTo(
            IntStream.range(0, SIZE)
                .boxed()
                .sorted(
                    Comparator.comparing(id -> OrderedSums.squaredDistance(query, data.get(id))))
                .limit(10)
                .toList());
  }

  @Test
  public void aTimeoutGivesTheBestHitsSoFar() throws IOException {
    TestIndex index = create("cosine");
    index.add(vectors.units(10_000, DIMS), 2);
    String search =
        json("'field': 'v', 'k': 10000, 'query_vector': '%s'", Vectors.base64(vectors.unit(DIMS)));
    String queries =
        String.join(",", Collections.nCopies(1000, json("{'subset_knn': {%s}}", search)));
    String options = String.join(",", Collections.nCopies(1000, "{" + search + "}"));
    for (String slow :
        List.of(
            json("'query': {'bool': {'should': [%s]}}", queries), json("'knn': [%s]", options))) {
      String body = json("{%s, 'timeout': '600ms'}", slow);
      int timeouts = StatsTests.stats(index).get("timeouts").asInt();
      JsonNode reply = index.search(body);
      assertThat(reply.get("timed_out").asBoolean()).isTrue();
      assertThat(StatsTests.stats(index).get("timeouts").asInt()).isEqualTo(timeouts + 1);
      assertThat(Hit.all(reply)).as(slow.substring(0, 10)).hasSize(10);

      String strict = index.path("_search?allow_partial_search_results=false");
      assertThat(client.send("POST", strict, body).body().toString()).contains("Time exceeded");
    }
    JsonNode inTime =
        index.search(json("{'query': {'subset_knn': {%s}}, 'timeout': '1h'}", search));
    assertThat(inTime.get("timed_out").asBoolean()).isFalse();
  }

  @Test
  public void aShardStartsOnceItsFileCanBeReadAgain() throws Exception {
    TestIndex index = closedIndex();
    Path file = file(index, ".vex");
    Set<PosixFilePermission> permissions = Files.getPosixFilePermissions(file);
    Files.setPosixFilePermissions(file, Set.of());
    assertFailsToOpen(index, "AccessDeniedException");
    Files.setPosixFilePermissions(file, permissions);
    assertStartsOnRetry(index);
  }

  @Test
  public void aShardWithAFileOfANewerReleaseStartsOnceItCanBeRead() throws Exception {
    TestIndex index = closedIndex();
    Path file = file(index, ".vem");
    byte[] sound = Files.readAllBytes(file);
    ByteBuffer newer = ByteBuffer.wrap(sound.clone());
    newer.putInt(CodecUtil.headerLength("FreshetMeta") - Integer.BYTES, 99);
    CRC32 checksum = new CRC32();
    checksum.update(newer.array(), 0, sound.length - Long.BYTES);
    Files.write(file, newer.putLong(sound.length - Long.BYTES, checksum.getValue()).array());
    assertFailsToOpen(index, "a newer release of Freshet");
    Files.write(file, sound);
    assertStartsOnRetry(index);
  }

  @Test
  public void aSearchThatMeetsDamagedCodesFailsAndNamesTheFile() throws Exception {
    TestIndex index = closedIndex();
    Path file = file(index, ".veq");
    byte[] bytes = Files.readAllBytes(file);
    Arrays.fill(bytes, bytes.length - 8192, bytes.length - 4096, (byte) 0x7f);
    Files.write(file, bytes);
    client.post(index.path("_open"), null);
    index.awaitShards();
    JsonClient.Reply reply;
    int searches = 0;
    do {
      String knn = TestIndex.knnClause("v", vectors.unit(DIMS), 10);
      reply = client.send("POST", index.path("_search"), json("{'knn': %s}", knn));
    } while (reply.status() == 200 && ++searches < 300);
    assertThat(reply.body().toString()).contains(file.getFileName().toString());
  }

  private TestIndex closedIndex() throws IOException {
    TestIndex index = create("cosine");
    // Only a merge writes the files apart.
    index.add(vectors.units(SIZE, DIMS), 2);
    index.merge();
    client.post(index.path("_close?wait_for_active_shards=all"), null);
    return index;
  }

  private static Path file(TestIndex index, String extension) throws IOException {
    String uuid = client.get(index.path("_settings")).findValue("uuid").asText();
    try (Stream<Path> files = Files.walk(node.home().resolve("data/indices/" + uuid))) {
      return files.filter(file -> file.toString().endsWith(extension)).findAny().orElseThrow();
    }
  }

  private static void assertFailsToOpen(TestIndex index, String cause) throws Exception {
    client.post(index.path("_open?wait_for_active_shards=0"), null);
    String shard = json("{'index': '%s', 'shard': 0, 'primary': true}", index.name());
    await(
        "the shard has failed",
        () -> client.post("/_cluster/allocation/explain", shard).toString().contains(cause));
  }

  private void assertStartsOnRetry(TestIndex index) throws IOException {
    client.post("/_cluster/reroute?retry_failed", null);
    index.awaitShards();
    assertThat(index.knn(vectors.unit(DIMS), 10)).hasSize(10);
  }
}
