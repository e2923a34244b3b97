package org.freshet.elasticsearch.recall;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.elasticsearch.xcontent.XContentParser;
import org.elasticsearch.xcontent.XContentParser.Token;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.elasticsearch.common.BoundedValue;
import org.freshet.elasticsearch.common.OptionValues;

/** The member {@code query_vectors}, read straight into floats. */
record QueryVectors(List<float[]> all) {
  static final String NAME = "query_vectors";

  /** The most queries of a request, given or sampled. */
  static final int MAX_COUNT = 10_000;

  /** 16 MB of heap, which is a thousand vectors of the greatest length. */
  static final int MAX_NUMBERS = 1000 * FreshetVectorsFormat.MAX_DIMENSIONS;

  private static final String ALLOWED = "a list of 1 to " + MAX_COUNT + " arrays of numbers";

  static QueryVectors parse(XContentParser parser) throws IOException {
    if (parser.currentToken() != Token.START_ARRAY) {
      throw OptionValues.refusal(NAME, ALLOWED, BoundedValue.parameter(NAME, parser));
    }
    List<float[]> all = new ArrayList<>();
    float[] scratch = new float[FreshetVectorsFormat.MAX_DIMENSIONS];
    int numbers = 0;
    while (parser.nextToken() != Token.END_ARRAY) {
      if (all.size() == MAX_COUNT) {
        throw tooMany(NAME, MAX_COUNT, "vectors");
      }
      all.add(vector(nameOf(all.size()), parser, scratch));
      numbers += all.getLast().length;
      if (numbers > MAX_NUMBERS) {
        throw tooMany(NAME, MAX_NUMBERS, "numbers in all");
      }
    }
    if (all.isEmpty()) {
      throw OptionValues.refusal(NAME, ALLOWED, all);
    }
    return new QueryVectors(all);
  }

  /** What a refusal calls the vector at this place. */
  static String nameOf(int place) {
    return NAME + "[" + place + "]";
  }

  private static float[] vector(String name, XContentParser parser, float[] scratch)
      throws IOException {
    if (parser.currentToken() != Token.START_ARRAY) {
      throw OptionValues.refusal(name, "an array of numbers", BoundedValue.parameter(name, parser));
    }
    int length = 0;
    while (parser.nextToken() != Token.END_ARRAY) {
      if (length == scratch.length) {
        throw tooMany(name, length, "numbers");
      }
      float value = parser.currentToken() == Token.VALUE_NUMBER ? parser.floatValue() : Float.NaN;
      scratch[length] =
          Float.isFinite(value)
              ? value
              : OptionValues.finiteNumber(
                  name + "[" + length + "]", BoundedValue.parameter(name, parser));
      length++;
    }
    if (length == 0) {
      throw OptionValues.refusal(name, "an array of at least one number", List.of());
    }
    return Arrays.copyOf(scratch, length);
  }

  private static IllegalArgumentException tooMany(String name, int most, String things) {
    return new IllegalArgumentException(
        "[" + name + "] must hold at most " + most + " " + things + " but has more");
  }
}
