package org.freshet.elasticsearch.mapper;

import java.util.List;
import java.util.Map;
import org.freshet.codec.StageOptions;
import org.freshet.elasticsearch.common.OptionValues;

/**
 * The {@code index_options} of a field.
 *
 * @param given what the user wrote. Only this is stored in the mapping, so an option left out
 *     follows the default of the installed version, and one written down stays as it is.
 * @param effective every option of the type, with defaults filled in
 * @param stage the same, for the codec
 */
record VectorIndexOptions(
    Map<String, Object> given, Map<String, Object> effective, StageOptions stage) {
  static final VectorIndexOptions DEFAULT = parse(Map.of());

  /** Returns these options if they suit vectors of so many dimensions, and else throws. */
  VectorIndexOptions checkedFor(int dims) {
    if (given.get("subspaces") instanceof Integer subspaces && subspaces > dims) {
      throw OptionValues.refusal("subspaces", "at most [dims], which is " + dims + ",", subspaces);
    }
    return this;
  }

  /** Throws {@link IllegalArgumentException} for an option or value that is not allowed. */
  static VectorIndexOptions parse(Object node) {
    if (!(node instanceof Map<?, ?> object)) {
      throw OptionValues.refusal("index_options", "an object", node);
    }
    OptionReader options = new OptionReader(object);
    IndexType type =
        options.oneOf("type", List.of(IndexType.values()), IndexType.impliedBy(object));
    StageOptions stage = type.read(options);
    options.refuseUnread(type.toString());
    return new VectorIndexOptions(options.given(), options.effective(), stage);
  }
}
