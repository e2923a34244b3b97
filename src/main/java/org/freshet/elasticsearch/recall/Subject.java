package org.freshet.elasticsearch.recall;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import org.freshet.elasticsearch.common.DenseField;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.elasticsearch.common.job.ShardKey;
import org.freshet.search.Metric;

/**
 * The field that is measured, as all shards agree on it.
 *
 * @param length the numbers in a vector, or 0 if no shard has one
 */
record Subject(DenseField field, int length, Numbering numbering) {
  /** Absent if there are no shards. Throws unless the field is mapped, and alike wherever it is. */
  static Optional<Subject> of(String name, SortedMap<ShardKey, InspectField.Answer> shards) {
    if (shards.isEmpty()) {
      return Optional.empty();
    }
    Map.Entry<ShardKey, InspectField.Answer> model = null;

    for (Map.Entry<ShardKey, InspectField.Answer> shard : shards.entrySet()) {
      if (shard.getValue().field().isEmpty()) {
        continue;
      }
      if (model != null && !alike(model.getValue(), shard.getValue())) {
        throw new IllegalArgumentException(
            "field [%s] has %s but %s".formatted(name, shape(model), shape(shard)));
      }
      model = model == null || model.getValue().length() == 0 ? shard : model;
    }
    if (model == null) {
      throw new IllegalArgumentException(
          "field [%s] is not mapped in %s"
              .formatted(name, shards.keySet().stream().map(ShardKey::index).distinct().toList()));
    }
    return Optional.of(
        new Subject(
            model.getValue().field().orElseThrow(),
            model.getValue().length(),
            new Numbering(List.copyOf(shards.keySet()))));
  }

  private static boolean alike(InspectField.Answer one, InspectField.Answer other) {
    DenseField a = one.field().orElseThrow();
    DenseField b = other.field().orElseThrow();
    return a.metric() == b.metric()
        && a.nestedPath().equals(b.nestedPath())
        && (a.elements() == b.elements() || !(a.takesBytes() || b.takesBytes()))
        && (one.length() == other.length() || one.length() == 0 || other.length() == 0);
  }

  private static String shape(Map.Entry<ShardKey, InspectField.Answer> shard) {
    DenseField field = shard.getValue().field().orElseThrow();
    int length = shard.getValue().length();
    return "%s[%s] elements and similarity [%s]%s in [%s]"
        .formatted(
            length == 0 ? "" : length + " ",
            field.elements(),
            field.metric(),
            field.nestedPath().map(path -> ", nested in [" + path + "],").orElse(""),
            shard.getKey().index());
  }

  /** Throws for a vector that cannot be compared. The searches refuse what else a field may. */
  void check(List<float[]> vectors) {
    for (int place = 0; place < vectors.size(); place++) {
      String name = QueryVectors.nameOf(place);
      float[] vector = vectors.get(place);
      if (length > 0 && vector.length != length) {
        throw new IllegalArgumentException(
            "[%s] has [%s] dimensions, but field [%s] has [%s]"
                .formatted(name, vector.length, field.name(), length));
      }
      boolean zero = true;
      for (int i = 0; i < vector.length; i++) {
        zero &= vector[i] == 0;
        if (field.takesBytes() && vector[i] != (byte) vector[i]) {
          throw OptionValues.refusal(
              name + "[" + i + "]", "an integer between -128 and 127", vector[i]);
        }
      }
      if (zero && field.metric() == Metric.COSINE) {
        throw new IllegalArgumentException(
            "[" + name + "] has zero magnitude, which [cosine] does not allow");
      }
    }
  }
}
