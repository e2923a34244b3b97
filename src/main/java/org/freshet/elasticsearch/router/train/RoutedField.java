package org.freshet.elasticsearch.router.train;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.index.mapper.MappedFieldType;
import org.elasticsearch.index.mapper.MapperService;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorFieldType;
import org.elasticsearch.indices.IndicesService;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.elasticsearch.router.state.IndexRouter;
import org.freshet.elasticsearch.router.state.RoutingValues;
import org.freshet.elasticsearch.router.state.StoredRouter;
import org.freshet.route.RouterTrainer;
import org.freshet.route.Space;
import org.freshet.search.Metric;

/**
 * A field of an index that can have a router.
 *
 * @param dims null if the mapping leaves them to the first document
 */
record RoutedField(IndexMetadata index, String name, Metric metric, Integer dims) {
  /** Throws unless the index and the field can have one. */
  static RoutedField of(IndicesService indices, IndexMetadata index, String field)
      throws IOException {
    RoutingValues.checkDecisive(index);
    try (MapperService mappers = indices.createIndexMapperServiceForValidation(index)) {
      mappers.merge(index, MapperService.MergeReason.MAPPING_RECOVERY);
      MappedFieldType type = mappers.fieldType(field);
      String fault;
      if (type == null) {
        fault = "is not mapped in [" + index.getIndex().getName() + "]";
      } else if (!(type instanceof DenseVectorFieldType dense)) {
        fault = "is of type [" + type.typeName() + "]";
      } else if (!dense.isSearchable()) {
        fault = "is mapped with [index: false]";
      } else if (!VectorField.hasFloats(dense.getElementType())) {
        fault = "has the [element_type] [" + dense.getElementType() + "]";
      } else if (mappers.mappingLookup().nestedLookup().getNestedParent(dense.name()) != null) {
        fault = "is in a nested object, so a document may have several";
      } else if (mappers.mappingLookup().sourcePaths(dense.name()).size() > 1) {
        fault = "is the target of a [copy_to], so a document may have its vector elsewhere";
      } else {
        return new RoutedField(
            index,
            dense.name(),
            Metric.valueOf(dense.getSimilarity().name()),
            VectorField.dimsOf(dense));
      }
      throw new IllegalArgumentException(
          "[field] must be an indexed [stream_vector] or [dense_vector] of floats, but [%s] %s"
              .formatted(field, fault));
    }
  }

  /** Throws unless the sample fits the field. Its vectors are changed. */
  StoredRouter train(List<float[]> sample, Runnable checkCancelled) {
    if (sample.size() < index.getNumberOfShards()) {
      throw new IllegalArgumentException(
          ("[sample] must have at least a vector for each of the [%s] shards, but has [%s]; those"
                  + " of an index count once it is refreshed")
              .formatted(index.getNumberOfShards(), sample.size()));
    }
    int length = dims == null ? sample.getFirst().length : dims;
    Space space = IndexRouter.spaceOf(metric);
    for (int i = 0; i < sample.size(); i++) {
      if (sample.get(i).length != length) {
        throw new IllegalArgumentException(
            "vector [%s] of the [sample] has [%s] dimensions, but field [%s] takes [%s]"
                .formatted(i, sample.get(i).length, name, length));
      }
    }
    return StoredRouter.of(
        index,
        name,
        metric,
        new RouterTrainer(space, index.getNumberOfShards(), checkCancelled).train(sample));
  }

  /** The router of another index as that of this one, if it fits. */
  Optional<StoredRouter> borrow(IndexRouter other) {
    return other
        .router()
        .filter(
            router ->
                other.field().equals(name)
                    && other.metric() == metric
                    && (dims == null || dims == router.dims())
                    && router.parts() == index.getNumberOfShards())
        .map(router -> StoredRouter.of(index, name, metric, router));
  }
}
