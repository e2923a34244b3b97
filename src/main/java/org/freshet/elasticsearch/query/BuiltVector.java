package org.freshet.elasticsearch.query;

import java.io.IOException;
import java.util.Map;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.index.query.QueryRewriteContext;
import org.elasticsearch.search.vectors.QueryVectorBuilder;
import org.elasticsearch.xcontent.XContentBuilder;
import org.elasticsearch.xcontent.XContentParser;
import org.elasticsearch.xcontent.XContentParser.Token;
import org.freshet.elasticsearch.common.BoundedValue;
import org.freshet.elasticsearch.common.OptionValues;

/** A query's {@code query_vector_builder}, which makes its vector on the coordinating node. */
record BuiltVector(QueryVectorBuilder builder) implements VectorSource {
  static final String NAME = "query_vector_builder";

  /** Reads the object at the parser, whose one member names the builder. */
  static BuiltVector parse(XContentParser parser) throws IOException {
    String allowed = "an object with one member, which names a builder";
    if (parser.currentToken() != Token.START_OBJECT) {
      throw OptionValues.refusal(NAME, allowed, BoundedValue.parameter(NAME, parser));
    } else if (parser.nextToken() != Token.FIELD_NAME) {
      throw OptionValues.refusal(NAME, allowed, Map.of());
    }
    String kind = parser.currentName();
    parser.nextToken();
    BuiltVector built = new BuiltVector(parser.namedObject(QueryVectorBuilder.class, kind, null));
    if (parser.nextToken() != Token.END_OBJECT) {
      throw OptionValues.refusal(NAME, allowed, kind + ", " + parser.currentName());
    }
    return built;
  }

  @Override
  public VectorSource rewrite(String field, QueryRewriteContext context) {
    return PendingVector.of(
        this, context, (client, found) -> builder.buildVector(client, found.map(this::given)));
  }

  private Given given(float[] vector) {
    if (vector == null) {
      throw new IllegalArgumentException(
          "the [" + NAME + "] [" + builder.getWriteableName() + "] gave no vector");
    }
    return new QueryVector(vector);
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeByte(BUILT);
    out.writeNamedWriteable(builder);
  }

  @Override
  public void toXContent(XContentBuilder out) throws IOException {
    out.startObject(NAME).field(builder.getWriteableName(), builder).endObject();
  }
}
