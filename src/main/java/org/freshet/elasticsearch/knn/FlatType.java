package org.freshet.elasticsearch.knn;

import java.util.Map;
import org.elasticsearch.common.Strings;
import org.elasticsearch.common.xcontent.XContentHelper;
import org.elasticsearch.common.xcontent.support.XContentMapValues;
import org.elasticsearch.index.mapper.MappingLookup;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.VectorIndexType;
import org.elasticsearch.search.vectors.RescoreVectorBuilder;
import org.elasticsearch.xcontent.json.JsonXContent;
import org.freshet.codec.LvqFlatOptions;
import org.freshet.elasticsearch.mapper.StreamVectorFieldMapper;

/**
 * One of Elasticsearch's flat index types, as the mapping of a {@code stream_vector} names it. On
 * these a {@code knn} is exact, and as a query it matches every vector rather than k.
 *
 * @param oversample that of the mapping's {@code rescore_vector}, or 0
 */
record FlatType(VectorIndexType type, float oversample) {
  /** For a field by its own name; null if it has another type, or Freshet's own flat one. */
  static FlatType of(MappingLookup mapping, String field) {
    if (!(mapping.getMapper(field) instanceof StreamVectorFieldMapper mapper
        && mapper.stageOptions() instanceof LvqFlatOptions)) {
      return null;
    }
    Map<?, ?> definition =
        (Map<?, ?>)
            XContentHelper.convertToMap(JsonXContent.jsonXContent, Strings.toString(mapper), false)
                .get(mapper.leafName());
    Object name = XContentMapValues.extractValue("index_options.type", definition);
    Object given =
        XContentMapValues.extractValue("index_options.rescore_vector.oversample", definition);
    return VectorIndexType.fromString(String.valueOf(name))
        .map(
            type ->
                new FlatType(
                    type, given == null ? byDefault(type) : Float.parseFloat(given.toString())))
        .orElse(null);
  }

  private static float byDefault(VectorIndexType type) {
    return type == VectorIndexType.BBQ_FLAT ? DenseVectorFieldMapper.DEFAULT_OVERSAMPLE : 0;
  }

  /** Only rescoring cuts a query's matches to k. {@code own} is the query's, or null. */
  boolean matchesAll(RescoreVectorBuilder own) {
    return !type.isQuantized() || (own == null ? oversample : own.oversample()) == 0;
  }
}
