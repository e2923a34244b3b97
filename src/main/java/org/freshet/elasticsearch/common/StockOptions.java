package org.freshet.elasticsearch.common;

import java.util.Map;
import org.elasticsearch.common.Strings;
import org.elasticsearch.common.xcontent.XContentHelper;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorFieldType;
import org.elasticsearch.xcontent.json.JsonXContent;
import org.freshet.Internal;

/**
 * Reads the {@code index_options} of a stock field. Their classes tell few, but each writes all.
 */
@Internal
public final class StockOptions {
  private StockOptions() {}

  /** Empty if the field has none. */
  public static Map<String, Object> of(DenseVectorFieldType field) {
    return field.getIndexOptions() == null
        ? Map.of()
        : XContentHelper.convertToMap(
            JsonXContent.jsonXContent, Strings.toString(field.getIndexOptions()), false);
  }
}
