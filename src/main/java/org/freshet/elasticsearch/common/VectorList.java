package org.freshet.elasticsearch.common;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.elasticsearch.xcontent.XContentParser;
import org.elasticsearch.xcontent.XContentParser.Token;
import org.freshet.Internal;
import org.freshet.codec.FreshetVectorsFormat;

/** A member of a request that is a list of vectors, which are read straight into floats. */
@Internal
public record VectorList(String member, int maxCount, int maxNumbers) {
  /** Reads the list at the parser. */
  public List<float[]> parse(XContentParser parser) throws IOException {
    String allowed = "a list of 1 to " + maxCount + " arrays of numbers";
    if (parser.currentToken() != Token.START_ARRAY) {
      throw OptionValues.refusal(member, allowed, BoundedValue.parameter(member, parser));
    }
    List<float[]> all = new ArrayList<>();
    float[] scratch = new float[FreshetVectorsFormat.MAX_DIMENSIONS];
    int numbers = 0;
    while (parser.nextToken() != Token.END_ARRAY) {
      if (all.size() == maxCount) {
        throw tooMany(member, maxCount, "vectors");
      }
      all.add(vector(nameOf(all.size()), parser, scratch));
      numbers += all.getLast().length;
      if (numbers > maxNumbers) {
        throw tooMany(member, maxNumbers, "numbers in all");
      }
    }
    if (all.isEmpty()) {
      throw OptionValues.refusal(member, allowed, all);
    }
    return all;
  }

  /** What a refusal calls the vector at this place. */
  public String nameOf(int place) {
    return member + "[" + place + "]";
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
