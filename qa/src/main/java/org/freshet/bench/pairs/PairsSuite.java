package org.freshet.bench.pairs;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.lucene.util.IOSupplier;
import org.apache.lucene.util.IOUtils;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.contender.LuceneContender;
import org.freshet.bench.contender.LuceneLoad;
import org.freshet.bench.contender.RestIndex;
import org.freshet.bench.measure.Samples;
import org.freshet.bench.report.Table;
import org.freshet.bench.run.Run;
import org.freshet.bench.suite.Suite;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Similarity;
import org.freshet.tools.node.LocalNode;
import org.freshet.tools.rest.Bulk;
import org.freshet.tools.rest.JsonClient;

/**
 * A self-join and a grouping of vectors with planted near copies, on three shards of a node.
 *
 * <p>The last tenth of the vectors are generated near copies of others, and the threshold is a
 * cosine of 0.95. The client sends one {@code knn} for each document, 100 to a request. It is timed
 * on every tenth document, and that time is multiplied by ten.
 *
 * @param scale whether to compare two sizes, or else to compare with a client of stock {@code knn}
 */
public record PairsSuite(boolean scale) implements Suite {
  private static final int SIZE = 100_000;
  private static final int SHARDS = 3;
  private static final int MAX_ROUNDS = 3;
  private static final int PAGE = 10_000;

  /** The client is timed on this share of the documents, and its time is scaled up. */
  private static final int CLIENT_DIVISOR = 10;

  /** The ratio is the last lane's time over this one's; of two sizes, that over the smaller's. */
  record Row(
      String method, int documents, Long found, double recall, double seconds, double ratio) {}

  /** What a run has found: so many pairs or groups, with this pair recall. */
  private record Result(Long found, double recall) {}

  private record Lane(String method, int documents, int times, IOSupplier<Result> run) {}

  @Override
  public void run(Run run) throws IOException {
    Dataset data = run.data(List.of(scale ? "generated" : "wordnet")).getFirst();
    try (LocalNode node = run.startNode();
        JsonClient client = new JsonClient(node.uri())) {
      List<RestIndex> indexes = new ArrayList<>();
      try {
        List<Lane> lanes = new ArrayList<>();
        Planted planted = null;
        for (int size :
            scale ? List.of(data.size() / 10, data.size()) : List.of(Math.min(SIZE, data.size()))) {
          Planted own = Planted.of(data, size);
          String name = "pairs-" + size;
          indexes.add(load(node, name, "freshet", own));
          lanes.add(new Lane("join", size, 1, () -> join(client, name, own)));
          lanes.add(new Lane("group", size, 1, () -> group(client, name, own)));
          planted = own;
        }
        if (!scale) {
          indexes.add(load(node, "stock", "int8_hnsw", planted));
          lanes.add(stockLane(client, planted));
        }
        report(run, data, lanes);
      } finally {
        IOUtils.close(indexes);
      }
    }
  }

  private void report(Run run, Dataset data, List<Lane> lanes) throws IOException {
    Map<Lane, Result> results = new HashMap<>();
    for (Lane lane : scale ? lanes.subList(0, 2) : lanes) {
      results.put(lane, lane.run.get());
    }
    List<Samples> seconds =
        Samples.interleaved(
            lanes,
            Math.min(MAX_ROUNDS, run.options().pace().rounds()),
            lane -> {
              long start = System.nanoTime();
              results.put(lane, lane.run.get());
              return (System.nanoTime() - start) / 1e9 * lane.times;
            });
    List<Row> rows = new ArrayList<>();
    for (int i = 0; i < lanes.size(); i++) {
      Lane lane = lanes.get(i);
      double ratio =
          scale
              ? seconds.get(i).medianRatioTo(seconds.get(i % 2))
              : seconds.getLast().medianRatioTo(seconds.get(i));
      rows.add(
          new Row(
              lane.method,
              lane.documents,
              results.get(lane).found,
              results.get(lane).recall,
              seconds.get(i).median(),
              ratio));
    }
    run.report()
        .add(
            new Table<>(
                    scale ? "pairs_scale" : "pairs",
                    "Near copies in " + data.name() + " at a cosine of " + Planted.THRESHOLD,
                    rows)
                .text("method", Row::method)
                .number("documents", "%,d", Row::documents)
                .number("pairs or groups", "%,d", Row::found)
                .number("pair recall", "%.4f", Row::recall)
                .number("seconds", "%.1f", Row::seconds)
                .number(scale ? "over the smaller" : "the client over this", "%.1f", Row::ratio));
  }

  private static RestIndex load(LocalNode node, String name, String contender, Planted data)
      throws IOException {
    float[][] vectors = data.vectors();
    RestIndex index =
        new RestIndex(node.uri(), name, (LuceneContender) Contender.parse(contender), SHARDS);
    index.recreate(vectors[0].length, Similarity.COSINE, Map.of());
    for (int start = 0; start < vectors.length; start += SIZE) {
      index.load(
          Bulk.of(
              start,
              Math.min(start + SIZE, vectors.length),
              id -> Map.of(LuceneLoad.ID, id, LuceneLoad.VECTOR, Bulk.base64(vectors[id]))));
    }
    index.merge(vectors.length);
    return index;
  }

  private static Lane stockLane(JsonClient client, Planted data) throws IOException {
    KnnClient knn = new KnnClient(client, "stock", data);
    Result result = new Result(null, knn.recall());
    int size = data.vectors().length;
    List<byte[]> requests =
        knn.prepare(
            IntStream.range(0, size).filter(id -> id % CLIENT_DIVISOR == 0).boxed().toList());
    return new Lane(
        "knn by _msearch",
        size,
        CLIENT_DIVISOR,
        () -> {
          knn.send(requests);
          return result;
        });
  }

  private static Result join(JsonClient client, String index, Planted data) throws IOException {
    Set<List<Integer>> sampled = new HashSet<>();
    long count = 0;
    Object body = Map.of("field", LuceneLoad.VECTOR, "similarity", Planted.THRESHOLD, "size", PAGE);
    while (body != null) {
      JsonNode reply = client.post("/" + index + "/_freshet/join", body);
      for (JsonNode pair : reply.get("pairs")) {
        List<Integer> ids = List.of(pair.at("/left/_id").asInt(), pair.at("/right/_id").asInt());
        if (ids.stream().anyMatch(data.partners()::containsKey)) {
          sampled.addAll(List.of(ids, ids.reversed()));
        }
        count++;
      }
      body = reply.has("cursor") ? Map.of("cursor", reply.get("cursor")) : null;
    }
    return new Result(count, data.recall((a, b) -> sampled.contains(List.of(a, b))));
  }

  /** A reply holds only the largest groups, so recall is judged on the pairs that touch those. */
  private static Result group(JsonClient client, String index, Planted data) throws IOException {
    JsonNode reply =
        client.post(
            "/" + index + "/_freshet/group",
            Map.of("field", LuceneLoad.VECTOR, "similarity", Planted.THRESHOLD, "size", PAGE));
    Map<Integer, Integer> groups = new HashMap<>();
    for (int group = 0; group < reply.get("groups").size(); group++) {
      for (JsonNode member : reply.get("groups").get(group).get("members")) {
        groups.put(member.get("_id").asInt(), group);
      }
    }
    Map<Integer, Set<Integer>> judged = new HashMap<>(data.partners());
    if (reply.get("truncated").asBoolean()) {
      judged.keySet().retainAll(groups.keySet());
    }
    double recall =
        new Planted(data.vectors(), judged)
            .recall((a, b) -> groups.containsKey(a) && groups.get(a).equals(groups.get(b)));
    return new Result(reply.get("total_groups").asLong(), recall);
  }
}
