package org.freshet.bench.subset;

import static org.freshet.bench.contender.LuceneLoad.ID;
import static org.freshet.bench.contender.LuceneLoad.VECTOR;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.freshet.bench.contender.RestIndex;
import org.freshet.bench.measure.Searchable.Search;
import org.freshet.codec.Strategy;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.rest.Bulk;

/** An index on a node, with tags and times. The node caches filters as it sees fit. */
record FilteredRestIndex(RestIndex index) implements FilteredIndex {
  static List<Bulk> documents(Dataset data, String[][] tags) throws IOException {
    return Bulk.of(
        data.size(),
        id ->
            Map.of(
                ID,
                id,
                VECTOR,
                Bulk.base64(data.base()[id]),
                Filter.TAGS,
                tags[id],
                Filter.TIME,
                id));
  }

  void load(Dataset data, List<Bulk> documents) throws IOException {
    index.recreate(
        data.dims(),
        data.similarity(),
        Map.of(
            Filter.TAGS,
            Map.of("type", "keyword"),
            Filter.TIME,
            Map.of("type", "date", "format", "epoch_millis")));
    index.loadAndMerge(documents);
  }

  @Override
  public Search prepare(float[][] queries, Filter filter, Ask ask) throws IOException {
    Map<String, Object> more = new HashMap<>();
    switch (filter) {
      case Filter.None _ -> {}
      case Filter.Tag(String tag) -> more.put("filter", Map.of("term", Map.of(Filter.TAGS, tag)));
      case Filter.Window(long from, long to) when ask instanceof Ask.Knn ->
          more.put("filter", Map.of("range", Map.of(Filter.TIME, Map.of("gte", from, "lte", to))));
      case Filter.Window(long from, long to) ->
          more.put("time_range", Map.of("field", Filter.TIME, "gte", from, "lte", to));
    }
    switch (ask) {
      case Ask.Decayed _, Ask.DecayedAfter _ ->
          throw new IllegalArgumentException("a decay is measured only in Lucene");
      case Ask.Knn knn -> {
        return index.prepare(queries, knn.effort(), more);
      }
      case Ask.AtRecall(_, float recall, Strategy strategy) ->
          more.putAll(
              Map.of(
                  "target_recall", recall, "strategy", strategy.name().toLowerCase(Locale.ROOT)));
      case Ask.HandSet(_, int candidates) -> more.put("num_candidates", candidates);
    }
    return index.prepare(queries, "subset_knn", ask.k(), more);
  }

  @Override
  public void close() throws IOException {
    index.close();
  }
}
