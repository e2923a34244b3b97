package org.freshet.elasticsearch.common;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.elasticsearch.xcontent.XContentParser;
import org.elasticsearch.xcontent.XContentParser.Token;
import org.freshet.Internal;
import org.freshet.sparse.SparseVector;

/** Reads a sparse vector as documents and queries give it. */
@Internal
public final class SparseValues {
  public static final String ALLOWED = "an object of terms and weights, or an array of terms";

  private SparseValues() {}

  /** Reads the object or the array at the parser. */
  public static Map<String, Float> parse(XContentParser parser) throws IOException {
    if (parser.currentToken() == Token.START_ARRAY) {
      parser.nextToken();
      return restOfArray(parser);
    } else if (parser.currentToken() != Token.START_OBJECT) {
      throw new IllegalArgumentException(
          "a sparse vector must be " + ALLOWED + " but was [" + shown(parser) + "]");
    }
    Map<String, Float> weights = new HashMap<>();
    while (parser.nextToken() == Token.FIELD_NAME) {
      String term = parser.currentName();
      parser.nextToken();
      put(weights, term, OptionValues.number(term, BoundedValue.parameter(term, parser)));
    }
    return weights;
  }

  /** Reads an array of terms from the token at the parser on. Each has the weight 1. */
  public static Map<String, Float> restOfArray(XContentParser parser) throws IOException {
    Map<String, Float> weights = new HashMap<>();
    for (Token token = parser.currentToken();
        token != Token.END_ARRAY;
        token = parser.nextToken()) {
      if (token != Token.VALUE_STRING) {
        throw new IllegalArgumentException(
            "an array of terms must hold only strings but has [" + shown(parser) + "]");
      }
      put(weights, parser.text(), 1);
    }
    return weights;
  }

  private static String shown(XContentParser parser) throws IOException {
    return OptionValues.abridge(BoundedValue.parameter("term", parser));
  }

  private static void put(Map<String, Float> weights, String term, float weight) {
    weights.put(term, weight);
    if (weights.size() > SparseVector.MAX_TERMS) {
      throw new IllegalArgumentException(
          "a sparse vector must have at most " + SparseVector.MAX_TERMS + " terms but has more");
    }
  }
}
