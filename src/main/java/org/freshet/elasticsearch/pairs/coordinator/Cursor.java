package org.freshet.elasticsearch.pairs.coordinator;

import java.io.IOException;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.elasticsearch.action.search.SearchContextId;
import org.elasticsearch.common.bytes.BytesArray;
import org.elasticsearch.common.bytes.BytesReference;
import org.elasticsearch.xcontent.XContentBuilder;
import org.elasticsearch.xcontent.XContentParser;
import org.elasticsearch.xcontent.XContentParserConfiguration;
import org.elasticsearch.xcontent.json.JsonXContent;
import org.freshet.elasticsearch.common.BoundedValue;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.elasticsearch.common.job.Body;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.ShardKey;

/**
 * Where a join goes on. The node keeps nothing but the points in time, so any node can serve the
 * next page. It is JSON in base64, and as untrusted as the body that it repeats: the shards know
 * whose join a point in time is for.
 *
 * @param body the members that define the join
 * @param pointsInTime the left side's, and the right side's if that has its own
 * @param next the first pair of the next page
 */
record Cursor(Map<String, Object> body, List<BytesReference> pointsInTime, Pair next) {
  private static final int VERSION = 1;

  /** More than a cursor holds beside its body. */
  private static final int OWN_VALUES = 32;

  Cursor {
    assert pointsInTime.size() == 1 || pointsInTime.size() == 2;
  }

  String encode() throws IOException {
    XContentBuilder out =
        JsonXContent.contentBuilder().startObject().field("version", VERSION).field("body", body);
    out.field("left", BytesReference.toBytes(pointsInTime.getFirst()));
    if (pointsInTime.size() > 1) {
      out.field("right", BytesReference.toBytes(pointsInTime.getLast()));
    }
    write(out.startObject("next_left"), next.left());
    write(out.startObject("next_right"), next.right());
    out.field("score", Float.floatToIntBits(next.score())).endObject();
    return Base64.getUrlEncoder()
        .withoutPadding()
        .encodeToString(BytesReference.toBytes(BytesReference.bytes(out)));
  }

  private static void write(XContentBuilder out, Position position) throws IOException {
    out.field("index", position.shard().index())
        .field("shard", position.shard().id())
        .field("doc", position.doc())
        .endObject();
  }

  static Cursor decode(String text, XContentParserConfiguration config) {
    try (XContentParser parser =
        JsonXContent.jsonXContent.createParser(config, Base64.getUrlDecoder().decode(text))) {
      Body in = new Body("", BoundedValue.body(parser, Body.MAX_VALUES + OWN_VALUES), config);
      in.integer("version", 0, VERSION, VERSION);
      float score = Float.intBitsToFloat(OptionValues.integer("score", in.members().get("score")));
      BytesReference left = pointInTime(in.text("left"));
      return new Cursor(
          in.object("body").orElseThrow().members(),
          in.has("right") ? List.of(left, pointInTime(in.text("right"))) : List.of(left),
          new Pair(
              position(in.object("next_left").orElseThrow()),
              position(in.object("next_right").orElseThrow()),
              score));
    } catch (IOException | RuntimeException e) {
      throw new IllegalArgumentException("[cursor] is not one that a join has returned", e);
    }
  }

  private static BytesReference pointInTime(String base64) {
    BytesReference id = new BytesArray(Base64.getDecoder().decode(base64));
    SearchContextId.decodeIndices(id);
    return id;
  }

  private static Position position(Body in) {
    return new Position(
        new ShardKey(in.text("index"), in.integer("shard", 0, 0, Integer.MAX_VALUE)),
        in.integer("doc", 0, 0, Integer.MAX_VALUE));
  }
}
