package org.freshet.elasticsearch.recall;

import java.io.IOException;
import java.util.List;
import org.elasticsearch.xcontent.XContentParser;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.elasticsearch.common.VectorList;

/** The member {@code query_vectors}, read straight into floats. */
record QueryVectors(List<float[]> all) {
  static final String NAME = "query_vectors";

  /** The most queries of a request, given or sampled. */
  static final int MAX_COUNT = 10_000;

  /** 16 MB of heap, which is a thousand vectors of the greatest length. */
  static final int MAX_NUMBERS = 1000 * FreshetVectorsFormat.MAX_DIMENSIONS;

  private static final VectorList MEMBER = new VectorList(NAME, MAX_COUNT, MAX_NUMBERS);

  static QueryVectors parse(XContentParser parser) throws IOException {
    return new QueryVectors(MEMBER.parse(parser));
  }

  /** What a refusal calls the vector at this place. */
  static String nameOf(int place) {
    return MEMBER.nameOf(place);
  }
}
