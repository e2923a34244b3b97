package org.freshet.bench.subset;

import static org.freshet.bench.contender.LuceneLoad.VECTOR;

import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.LongAdder;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.LongField;
import org.apache.lucene.document.StringField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.MultiReader;
import org.apache.lucene.index.NoMergePolicy;
import org.apache.lucene.index.ParallelLeafReader;
import org.apache.lucene.index.Term;
import org.apache.lucene.queries.function.FunctionScoreQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.util.IOUtils;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.FilterHeuristic;
import org.elasticsearch.search.vectors.ESKnnFloatVectorQuery;
import org.freshet.bench.contender.LuceneContender;
import org.freshet.bench.contender.LuceneIndex;
import org.freshet.bench.measure.Searchable.Search;
import org.freshet.search.Decay;
import org.freshet.search.Effort;
import org.freshet.search.Metric;
import org.freshet.search.Radius;
import org.freshet.search.SubsetKnnQuery;
import org.freshet.search.Target;
import org.freshet.search.TimeWindow;
import org.freshet.search.VectorRangeQuery;
import org.freshet.tools.io.FileTrees;

/**
 * An index of vectors with tags and times laid beside it, segment by segment, so that the indexes
 * of the other suites serve here too. Filters are not cached: each search runs its own.
 */
public final class FilteredLuceneIndex implements FilteredIndex {
  /** What some queries found, and how many vectors they compared in all. */
  public static final class Found implements Serializable {
    private static final long serialVersionUID = 1;

    private final int[][] hits;
    private final long comparisons;

    private Found(int[][] hits, long comparisons) {
      this.hits = hits;
      this.comparisons = comparisons;
    }

    public int[][] hits() {
      return hits;
    }

    public long comparisons() {
      return comparisons;
    }
  }

  private final Path besideFolder = Files.createTempDirectory("freshet-tags");
  private final Directory beside = new MMapDirectory(besideFolder);
  private final LuceneContender contender;
  private final Directory vectors;
  private final IndexReader reader;
  private final IndexSearcher searcher;
  private final int[] ids;

  FilteredLuceneIndex(Path folder, LuceneContender contender, String[][] tags) throws IOException {
    this.contender = contender;
    vectors = LuceneIndex.asOnANode(folder);
    DirectoryReader vectorReader = DirectoryReader.open(vectors);
    ids = LuceneIndex.ids(vectorReader);
    IndexWriterConfig config =
        new IndexWriterConfig().setMergePolicy(NoMergePolicy.INSTANCE).setRAMBufferSizeMB(1024);
    try (IndexWriter writer = new IndexWriter(beside, config)) {
      for (LeafReaderContext segment : vectorReader.leaves()) {
        for (int doc = 0; doc < segment.reader().maxDoc(); doc++) {
          int id = ids[segment.docBase + doc];
          Document document = new Document();
          document.add(new LongField(Filter.TIME, id, Field.Store.NO));
          for (String tag : tags[id]) {
            document.add(new StringField(Filter.TAGS, tag, Field.Store.NO));
          }
          writer.addDocument(document);
        }
        writer.flush();
      }
    }
    try (DirectoryReader tagReader = DirectoryReader.open(beside);
        vectorReader) {
      LeafReader[] leaves = new LeafReader[vectorReader.leaves().size()];
      for (int i = 0; i < leaves.length; i++) {
        leaves[i] =
            together(vectorReader.leaves().get(i).reader(), tagReader.leaves().get(i).reader());
      }
      reader = new MultiReader(leaves);
    }
    searcher = new IndexSearcher(reader);
    searcher.setQueryCache(null);
  }

  @Override
  public Search prepare(float[][] queries, Filter filter, Ask ask) {
    return query -> LuceneIndex.search(searcher, query(queries[query], filter, ask), ask.k(), ids);
  }

  /** Runs Freshet's queries on all cores, and counts their work. */
  public Found find(float[][] queries, Filter filter, Ask ask) throws IOException {
    LongAdder comparisons = new LongAdder();
    int[][] hits =
        Runner.onAllCores(
            queries.length,
            query -> {
              Query found = query(queries[query], filter, ask).rewrite(searcher);
              comparisons.add(SubsetKnnQuery.comparisons(found));
              return LuceneIndex.search(searcher, found, ask.k(), ids);
            });
    return new Found(hits, comparisons.sum());
  }

  /** The best {@code k} matches of {@code vector_range} for each query, with its own radius. */
  public int[][] within(float[][] queries, Metric metric, float[] radii, int k) throws IOException {
    return Runner.onAllCores(
        queries.length,
        query -> {
          Target target = Target.dense(VECTOR, queries[query]);
          Query range = new VectorRangeQuery(target, new Radius(metric, radii[query]), false);
          return LuceneIndex.search(searcher, range, k, ids);
        });
  }

  private Query query(float[] vector, Filter filter, Ask ask) {
    Query tag =
        filter instanceof Filter.Tag(String name)
            ? new TermQuery(new Term(Filter.TAGS, name))
            : null;
    TimeWindow window =
        filter instanceof Filter.Window(long from, long to)
            ? TimeWindow.of(Filter.TIME, from, to)
            : null;
    return switch (ask) {
      case Ask.Knn knn ->
          contender.knn(vector, knn.effort(), window == null ? tag : window.query());
      case Ask.AtRecall target ->
          subset(vector, ask, tag, window)
              .effort(new Effort.TargetRecall(target.recall()))
              .strategy(target.strategy())
              .build();
      case Ask.Decayed(double halfLife) ->
          subset(vector, ask, tag, window).decay(decay(halfLife)).build();
      case Ask.DecayedAfter(double halfLife, int nearest) ->
          FunctionScoreQuery.boostByValue(
              new ESKnnFloatVectorQuery(
                  VECTOR,
                  vector,
                  nearest,
                  nearest,
                  tag,
                  FilterHeuristic.ACORN.getKnnSearchStrategy(),
                  false),
              decay(halfLife).factors());
      case Ask.HandSet handSet ->
          subset(vector, ask, tag, window)
              .effort(new Effort.Candidates(handSet.candidates()))
              .build();
    };
  }

  private Decay decay(double halfLife) {
    return Decay.of(Filter.TIME, ids.length, halfLife);
  }

  private static SubsetKnnQuery.Builder subset(
      float[] vector, Ask ask, Query tag, TimeWindow window) {
    return SubsetKnnQuery.builder(VECTOR, vector, ask.k()).filter(tag).window(window);
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(reader, vectors, beside, () -> FileTrees.delete(besideFolder));
  }

  /** One segment with the fields of both. As on a node, it has a key for what is kept about it. */
  private static LeafReader together(LeafReader vectors, LeafReader tags) throws IOException {
    return new ParallelLeafReader(false, vectors, tags) {
      @Override
      public CacheHelper getCoreCacheHelper() {
        return vectors.getCoreCacheHelper();
      }
    };
  }
}
