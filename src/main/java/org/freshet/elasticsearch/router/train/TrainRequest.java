package org.freshet.elasticsearch.router.train;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.lucene.util.IOSupplier;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.xcontent.XContentParser;
import org.elasticsearch.xcontent.XContentParserConfiguration;
import org.freshet.elasticsearch.common.BoundedValue;
import org.freshet.elasticsearch.common.VectorList;
import org.freshet.elasticsearch.common.job.Body;

/**
 * The body of {@code PUT _freshet/router}.
 *
 * @param vectors the sample, if it is given outright; else null
 * @param source where to draw the sample; null if it is given outright
 */
record TrainRequest(String field, List<float[]> vectors, Source source) {
  private static final String SAMPLE = "sample";
  private static final String VECTORS = "vectors";
  private static final int MAX_SIZE = 1_000_000;

  /** The most numbers in {@code sample.vectors}, which take 32 MB. */
  private static final int MAX_GIVEN_NUMBERS = 8 << 20;

  /** {@code filter} is null, and {@code size} 0, if it is left out. */
  record Source(List<String> indices, String field, QueryBuilder filter, int size) {}

  static TrainRequest parse(XContentParser parser, XContentParserConfiguration config)
      throws IOException {
    List<float[]> given = new ArrayList<>();
    IOSupplier<Object> vectors =
        () ->
            given.addAll(
                new VectorList("sample.vectors", MAX_SIZE, MAX_GIVEN_NUMBERS).parse(parser));
    IOSupplier<Object> members =
        () -> BoundedValue.object(SAMPLE, parser, Body.MAX_VALUES, Map.of(VECTORS, vectors));
    Body body =
        new Body("", BoundedValue.body(parser, Body.MAX_VALUES, Map.of(SAMPLE, members)), config);
    body.allowOnly("field", SAMPLE);
    String field = body.text("field");
    Body sample =
        body.object(SAMPLE)
            .orElseThrow(
                () ->
                    new IllegalArgumentException(
                        "[sample] is required, with an [index] or with [vectors]"));
    sample.allowOnly("index", "field", "filter", "size", VECTORS);
    if (given.isEmpty() ? !sample.has("index") : sample.members().size() > 1) {
      throw new IllegalArgumentException(
          "[sample] takes either [vectors] alone, or an [index] with any of [field], [filter] and [size]");
    }
    return given.isEmpty()
        ? new TrainRequest(
            field,
            null,
            new Source(
                List.of(sample.indices("index")),
                sample.has("field") ? sample.text("field") : field,
                sample.filter(),
                sample.integer("size", 0, 1, MAX_SIZE)))
        : new TrainRequest(field, given, null);
  }
}
