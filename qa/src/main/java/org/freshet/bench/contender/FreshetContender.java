package org.freshet.bench.contender;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies.SnakeCaseStrategy;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.search.Query;
import org.elasticsearch.common.logging.LogConfigurator;
import org.freshet.bench.measure.Entrant.Knob;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.codec.AutoOptions;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.codec.HnswOptions;
import org.freshet.codec.IvfAdcOptions;
import org.freshet.codec.LvqFlatOptions;
import org.freshet.codec.LvqGraphOptions;
import org.freshet.codec.LvqListsOptions;
import org.freshet.codec.MergeBudget;
import org.freshet.codec.PqInvertedOptions;
import org.freshet.codec.PqTreeOptions;
import org.freshet.codec.StageOptions;
import org.freshet.codec.Storage;
import org.freshet.quantize.Elements;
import org.freshet.search.Effort;
import org.freshet.search.SubsetKnnQuery;
import org.freshet.search.Target;
import org.freshet.tools.data.Dataset;

/**
 * Freshet, with any of the {@code index_options} of a mapping. As {@code freshet} it is searched by
 * {@code knn}, and as {@code subset_knn} by a target recall.
 */
public record FreshetContender(Spec spec) implements LuceneContender {
  /** Refuses options that a mapping would refuse. */
  public FreshetContender {
    options(spec);
    spec.elements();
  }

  /** The same as {@code lvq_graph}, unless it names a type. */
  public FreshetContender graphByDefault() {
    Map<String, String> options = new LinkedHashMap<>(Map.of("type", "lvq_graph"));
    options.putAll(spec.options());
    return new FreshetContender(new Spec(spec.type(), options));
  }

  @Override
  public KnnVectorsFormat format() {
    return new FreshetVectorsFormat(
        options(spec), new Storage(spec.elements(), false), 1, null, MergeBudget.UNLIMITED);
  }

  @Override
  public Map<String, Object> mapping() {
    Map<String, Object> options = new HashMap<>(spec.options());
    options.put("type", type(spec));
    return Map.of("type", "stream_vector", "index_options", options);
  }

  /** A sweep knows only candidates, so those stand for a target: 10 for 0.5, 32 for 0.95. */
  @Override
  public Query knn(float[] target, SearchParameters effort, Query filter) {
    double narrowness = (double) SearchParameters.K / effort.candidates();
    Elements elements = spec.elements();
    Target own =
        elements.areBytes()
            ? Target.dense(LuceneLoad.VECTOR, elements, LuceneLoad.bytes(elements, target))
            : Target.dense(LuceneLoad.VECTOR, target);
    return SubsetKnnQuery.builder(own, SearchParameters.K)
        .effort(
            spec.type().equals("subset_knn")
                ? new Effort.TargetRecall((float) (1 - narrowness * narrowness / 2))
                : new Effort.Candidates(effort.candidates()))
        .filter(filter)
        .build();
  }

  @Override
  public String indexName() {
    return new Spec("freshet", spec.options()).toString();
  }

  /** It re-ranks by itself, and has its own rule for stopping. */
  @Override
  public Set<Knob> knobs() {
    return Set.of();
  }

  @Override
  public Optional<String> objection(Dataset data, Layout layout) {
    return objectionToElements(data);
  }

  @Override
  public String loadKernels() {
    // Elasticsearch's query classes log.
    LogConfigurator.configureESLogging();
    return FreshetVectorsFormat.kernels();
  }

  static StageOptions options(Spec spec) {
    Record defaults =
        switch (type(spec)) {
          case "auto" -> AutoOptions.DEFAULT;
          case "lvq_lists" -> LvqListsOptions.DEFAULT;
          case "lvq_graph" -> LvqGraphOptions.DEFAULT;
          case "lvq_flat" -> LvqFlatOptions.DEFAULT;
          case "pq_inverted" -> PqInvertedOptions.DEFAULT;
          case "ivfadc" -> IvfAdcOptions.DEFAULT;
          case "pq_tree" -> PqTreeOptions.DEFAULT;
          case "hnsw" -> HnswOptions.DEFAULT;
          default ->
              throw new IllegalArgumentException(
                  "[type] must be one of [auto, lvq_lists, lvq_graph, lvq_flat, pq_inverted, ivfadc, pq_tree, hnsw] but was ["
                      + type(spec)
                      + "]");
        };
    List<String> known = new ArrayList<>(List.of("type", Spec.ELEMENT_TYPE));
    Record options = override(defaults, withResiduals(spec), known);
    spec.allowOnly(known);
    return (StageOptions) options;
  }

  /** As in a mapping, a second level stands in for the floats unless it is given. */
  private static Spec withResiduals(Spec spec) {
    Map<String, String> options = new LinkedHashMap<>(spec.options());
    if ("false".equals(options.get("raw_vectors"))) {
      options.putIfAbsent("residual_bits", "8");
    }
    return new Spec(spec.type(), options);
  }

  private static String type(Spec spec) {
    boolean graph =
        Stream.of("neighborhood", "max_degree", "build_window", "alpha")
            .anyMatch(spec.options()::containsKey);
    return spec.options().getOrDefault("type", graph ? "lvq_graph" : "auto");
  }

  /** By reflection, so that an option can be tried as soon as it is added to a record. */
  private static Record override(Record defaults, Spec spec, List<String> known) {
    RecordComponent[] components = defaults.getClass().getRecordComponents();
    Object[] values = new Object[components.length];
    try {
      for (int i = 0; i < values.length; i++) {
        values[i] = components[i].getAccessor().invoke(defaults);
        if (values[i] instanceof Record nested) {
          values[i] = override(nested, spec, known);
          continue;
        }
        String name = SnakeCaseStrategy.INSTANCE.translate(components[i].getName());
        known.add(name);
        if (spec.options().containsKey(name)) {
          values[i] = convert(name, spec.options().get(name), components[i].getType());
        }
      }
      Class<?>[] types =
          Arrays.stream(components).map(RecordComponent::getType).toArray(Class<?>[]::new);
      return defaults.getClass().getConstructor(types).newInstance(values);
    } catch (InvocationTargetException e) {
      throw new IllegalArgumentException(e.getCause().getMessage(), e);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("the options are not public records", e);
    }
  }

  private static Object convert(String name, String value, Class<?> type) {
    try {
      return new ObjectMapper()
          .convertValue(type.isEnum() ? value.toUpperCase(Locale.ROOT) : value, type);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "[" + name + "] must be of type " + type.getSimpleName() + " but was [" + value + "]", e);
    }
  }
}
