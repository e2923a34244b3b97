package org.freshet.codec;

import static org.apache.lucene.index.VectorSimilarityFunction.COSINE;
import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;
import static org.apache.lucene.index.VectorSimilarityFunction.MAXIMUM_INNER_PRODUCT;
import static org.freshet.codec.VectorIndex.FIELD;
import static org.freshet.quantize.Generated.gaussian;
import static org.freshet.quantize.Generated.gaussians;
import static org.freshet.quantize.Generated.near;
import static org.freshet.quantize.Generated.scaled;
import static org.freshet.quantize.Generated.unit;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.IntField;
import org.apache.lucene.document.StringField;
import org.apache.lucene.index.NoMergePolicy;
import org.apache.lucene.index.Term;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.FloatVectorSimilarityQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.Sort;
import org.apache.lucene.search.SortedNumericSelector;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.search.join.DiversifyingChildrenFloatKnnVectorQuery;
import org.apache.lucene.search.join.QueryBitSetProducer;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.VectorUtil;
import org.freshet.codec.VectorIndex.Hit;
import org.freshet.search.Metric;
import org.freshet.search.Radius;
import org.freshet.search.SubsetKnnQuery;
import org.freshet.search.Target;
import org.freshet.search.VectorRangeQuery;
import org.freshet.stage.walk.StoredGraph;

/** Inputs that have broken other vector indexes. Every index type has a subclass. */
@LuceneTestCase.SuppressFileSystems("*")
public abstract class HardInputsTestCase extends HardQueriesTestCase {
  /** Enough vectors that a search for 100 candidates uses the index, not a scan. */
  private static final int INDEXED = 8000;

  private VectorIndex index(VectorSimilarityFunction similarity) throws IOException {
    return new VectorIndex(options(), similarity);
  }

  public void testDistinctVectorsAmongGroupsOfCopies() throws IOException {
    assumeTimeAllows();
    List<float[]> groups = gaussians(random(), 5, 16);
    List<float[]> vectors = gaussians(random(), 5000, 16);
    groups.forEach(group -> vectors.addAll(Collections.nCopies(1000, group)));
    Collections.shuffle(vectors, random());
    try (VectorIndex index = index(EUCLIDEAN).addSegment(vectors)) {
      for (int id = 0; id < vectors.size(); id++) {
        if (!groups.contains(vectors.get(id))) {
          assertEquals(id, index.search(vectors.get(id), 1, 50, null).getFirst().id());
        }
      }
      for (float[] group : groups) {
        for (int k : new int[] {30, 1000}) {
          List<Hit> hits = index.search(group, k, k, null);
          assertEquals(k, hits.stream().filter(hit -> vectors.get(hit.id()) == group).count());
        }
      }
    }
  }

  public void testAHundredThousandCopiesOfOneVectorThenOfTen() throws IOException {
    for (int distinct : new int[] {1, 10}) {
      List<float[]> originals = gaussians(random(), distinct, 8);
      List<float[]> vectors =
          IntStream.range(0, 100_000).mapToObj(i -> originals.get(i % distinct)).toList();
      try (VectorIndex index = index(EUCLIDEAN).addSegment(vectors)) {
        assertEquals(1, index.recall(originals, null), 0);
        assertEquals(1, index.recall(originals.subList(0, 1), id -> id > 50_000), 0);
      }
    }
  }

  public void testFiltersOfEverySize() throws IOException {
    try (VectorIndex index = index(EUCLIDEAN).addSegment(gaussians(random(), 2 * INDEXED, 12))) {
      for (int matches : new int[] {0, 1, 9, 10, 11, 2 * INDEXED / 100, INDEXED}) {
        assertFindsAmong(index, randomIds(2 * INDEXED, matches));
      }
    }
  }

  public void testDeletesThatLeaveEverySize() throws IOException {
    try (VectorIndex index = index(EUCLIDEAN).addSegment(gaussians(random(), INDEXED, 12))) {
      List<Integer> ids = shuffled(INDEXED);
      for (int live : new int[] {INDEXED / 2, INDEXED / 100, 11, 10, 9, 1, 0}) {
        index.delete(Set.copyOf(ids.subList(live, INDEXED))::contains);
        assertFindsAmong(index, null);
      }
    }
  }

  private static void assertFindsAmong(VectorIndex index, IntPredicate ids) throws IOException {
    List<float[]> queries = gaussians(random(), 10, 12);
    assertAtLeast(0.95, index.recall(queries, ids));
    for (float[] query : queries) {
      assertAtLeast(0.3, index.recall(query, 10, ids, index.search(query, 10, 10, ids)));
    }
  }

  public void testFiftyIdsFarFromTheQueryGiveTheExactTen() throws IOException {
    try (VectorIndex index = index(EUCLIDEAN).addSegment(gaussians(random(), INDEXED, 24))) {
      float[] query = gaussian(random(), 24);
      Set<Integer> farthest =
          IntStream.range(0, INDEXED)
              .boxed()
              .sorted(Comparator.comparing(id -> index.exactScore(query, id)))
              .limit(50)
              .collect(Collectors.toSet());
      List<Hit> hits = index.search(query, 10, 10, farthest::contains);
      assertEquals(1, index.recall(query, 10, farthest::contains, hits), 0);
    }
  }

  public void testAFilterThatKeepsOnlyTheFarthestClusters() throws IOException {
    List<float[]> centres = gaussians(random(), 20, 24);
    float[] home = centres.getFirst();
    centres.sort(Comparator.comparing(centre -> EUCLIDEAN.compare(home, centre)));
    List<float[]> vectors =
        IntStream.range(0, 2 * INDEXED)
            .mapToObj(i -> near(random(), centres.get(i % 20), 0.3f))
            .toList();
    List<float[]> queries =
        IntStream.range(0, 20).mapToObj(_ -> near(random(), home, 0.3f)).toList();
    try (VectorIndex index = index(EUCLIDEAN).addSegment(vectors)) {
      for (int kept : new int[] {1, 5, 14}) {
        assertAtLeast(0.95, index.recall(queries, id -> id % 20 < kept));
      }
    }
  }

  public void testParentsWithManyNearlyEqualChildren() throws IOException {
    try (VectorIndex index = index(EUCLIDEAN)) {
      for (float[] centre : gaussians(random(), 200, 16)) {
        List<Document> block = new ArrayList<>();
        for (int child = 0; child < 50; child++) {
          block.add(index.document(near(random(), centre, 0.01f)));
        }
        block.add(index.document(null));
        block.getLast().add(new StringField("parent", "yes", Field.Store.NO));
        index.writer().addDocuments(block);
      }
      var parents = new QueryBitSetProducer(new TermQuery(new Term("parent", "yes")));
      // Without raw vectors these are rounded, by more than the children's scores differ.
      Map<Integer, float[]> stored = index.storedVectors();
      for (float[] query : gaussians(random(), 10, 16)) {
        List<Hit> hits =
            index.hits(
                new DiversifyingChildrenFloatKnnVectorQuery(FIELD, query, null, 20, parents), 20);
        assertEquals(20, hits.stream().map(hit -> hit.id() / 51).distinct().count());
        for (Hit hit : hits) {
          int first = hit.id() / 51 * 51;
          double best =
              IntStream.range(first, first + 50)
                  .mapToDouble(id -> EUCLIDEAN.compare(query, stored.get(id)))
                  .max()
                  .orElseThrow();
          assertEquals("place " + hits.indexOf(hit), best, hit.score(), best * 1e-3);
        }
      }
    }
  }

  public void testAThirdOfTheDocumentsLackTheVector() throws IOException {
    try (VectorIndex index = index(COSINE)) {
      for (int segment = 0; segment < 3; segment++) {
        List<float[]> vectors = gaussians(random(), INDEXED / 2, 16);
        vectors.replaceAll(vector -> random().nextInt(3) == 0 ? null : vector);
        index.addSegment(vectors);
      }
      assertFindsOwnIds(index, 3 * INDEXED / 2);
      index.writer().forceMerge(1);
      assertFindsOwnIds(index, 3 * INDEXED / 2);
      assertAtLeast(0.95, index.recall(gaussians(random(), 10, 16), id -> id % 7 == 0));
    }
  }

  public void testSegmentsWithoutVectorsAndAllVectorsMergedAway() throws IOException {
    float[] query = gaussian(random(), 4);
    try (VectorIndex index = index(EUCLIDEAN).addSegment(Collections.nCopies(3, null))) {
      assertEquals(List.of(), index.search(query, 10, 10, null));
      index.addSegment(Arrays.asList(gaussian(random(), 4), null));
      index.delete(id -> id == 3);
      assertEquals(List.of(), index.search(query, 10, 10, null));
      index.writer().forceMerge(1);
      assertEquals(List.of(), index.search(query, 10, 10, null));
      index.addSegment(List.of(query));
      assertEquals(5, index.search(query, 10, 10, null).getFirst().id());
    }
  }

  public void testScoresCompareAcrossSegmentsOfEveryThresholdSize() throws IOException {
    int graph = StoredGraph.MIN_SIZE;
    int[] sizes = {1, 2, 63, 64, 65, 255, 256, 257, graph - 1, graph, graph + 1, 4095, 4096, 4097};
    try (VectorIndex index =
        new VectorIndex(
            new FreshetVectorsFormat(options()),
            COSINE,
            config -> config.setMergePolicy(NoMergePolicy.INSTANCE))) {
      for (int size : sizes) {
        index.addSegment(gaussians(random(), size, 16));
      }
      assertEquals(sizes.length, index.searcher().getLeafContexts().size());
      assertAtLeast(0.95, index.recall(gaussians(random(), 20, 16), null));
      for (int id = 0, i = 0; i < sizes.length; id += sizes[i++]) {
        List<Hit> hits = index.search(index.vector(id), 100, 100, null);
        assertEquals(id, hits.getFirst().id());
        for (Hit hit : hits) {
          assertEquals(index.exactScore(index.vector(id), hit.id()), hit.score(), 1e-3);
        }
      }
    }
  }

  public void testASortedIndex() throws IOException {
    assumeTimeAllows();
    Sort sort = new Sort(IntField.newSortField("rank", false, SortedNumericSelector.Type.MIN));
    try (VectorIndex index =
        new VectorIndex(
            new FreshetVectorsFormat(options()), EUCLIDEAN, config -> config.setIndexSort(sort))) {
      for (int id = 0; id < 2 * INDEXED; id++) {
        Document document = index.document(id % 10 == 0 ? null : gaussian(random(), 12));
        document.add(new IntField("rank", random().nextInt(), Field.Store.NO));
        index.writer().addDocument(document);
        if (id == INDEXED) {
          index.writer().flush();
        }
      }
      assertFindsOwnIds(index, 2 * INDEXED);
      index.delete(id -> id % 13 == 0);
      index.writer().forceMerge(1);
      assertFindsOwnIds(index, 2 * INDEXED);
    }
  }

  public void testFiftyRoundsOfDeletingAddingAndMerging() throws IOException {
    assumeTimeAllows();
    int size = INDEXED / 2;
    int batch = size / 100;
    List<float[]> queries = gaussians(random(), 600, 24);
    List<float[]> first = gaussians(random(), size, 24);
    try (VectorIndex index = index(EUCLIDEAN).addSegment(first);
        VectorIndex fresh = index(EUCLIDEAN)) {
      List<Integer> live = shuffled(size);
      for (int round = 0; round < 50; round++) {
        Collections.shuffle(live, random());
        index.delete(Set.copyOf(live.subList(0, batch))::contains);
        index.addSegment(gaussians(random(), batch, 24)).writer().forceMerge(1);
        for (int i = 0; i < batch; i++) {
          live.set(i, size + round * batch + i);
        }
      }
      // Lists keep centroids that still fit, so theirs are held against a first build on the same.
      boolean lists = options() instanceof LvqListsOptions;
      if (lists) {
        fresh.addSegment(first);
      }
      fresh.addSegment(live.stream().map(index::vector).toList());
      fresh.delete(id -> lists && id < size);
      double recall = 0;
      for (float[] query : queries) {
        recall +=
            index.recall(
                query, 10, null, index.hits(SubsetKnnQuery.builder(FIELD, query, 10).build(), 10));
      }
      assertAtLeast(0.94, recall / queries.size());
      assertAtLeast(narrowRecall(fresh, queries) - 0.01, narrowRecall(index, queries));
    }
  }

  /** With so few candidates that a worse index shows. */
  private static double narrowRecall(VectorIndex index, List<float[]> queries) throws IOException {
    double recall = 0;
    for (float[] query : queries) {
      recall += index.recall(query, 10, null, index.search(query, 10, 20, null));
    }
    return recall / queries.size();
  }

  public void testTinyComponentsAndAVectorEqualToTheMean() throws IOException {
    float[] tiny = new float[16];
    Arrays.fill(tiny, 1e-30f);
    for (VectorSimilarityFunction similarity : List.of(EUCLIDEAN, MAXIMUM_INNER_PRODUCT)) {
      // Opposite pairs, so that the mean is the zero vector.
      List<float[]> vectors = new ArrayList<>(List.of(tiny, new float[16]));
      for (float[] vector : gaussians(random(), 1000, 16)) {
        vectors.addAll(List.of(vector, scaled(vector, -1)));
      }
      try (VectorIndex index = index(similarity).addSegment(vectors)) {
        assertAtLeast(0.95, index.recall(gaussians(random(), 10, 16), null));
        assertEquals(1, index.recall(List.of(tiny, new float[16]), null), 0.1);
        index.addSegment(Collections.nCopies(2000, tiny));
        assertEquals(1, index.recall(List.of(tiny), null), 0);
      }
    }
  }

  public void testOneOutlierAMillionTimesTheRest() throws IOException {
    for (VectorSimilarityFunction similarity : List.of(EUCLIDEAN, MAXIMUM_INNER_PRODUCT)) {
      for (int size : new int[] {3, INDEXED}) {
        List<float[]> vectors = gaussians(random(), size, 16);
        int outlier = random().nextInt(size);
        vectors.set(outlier, scaled(vectors.get(outlier), 1e6f));
        try (VectorIndex index = index(similarity).addSegment(vectors)) {
          assertAtLeast(0.95, index.recall(gaussians(random(), 20, 16), null));
          assertEquals(outlier, index.search(vectors.get(outlier), 1, 100, null).getFirst().id());
        }
      }
    }
  }

  public void testInnerProductsWithNormsFromATenthToAThousand() throws IOException {
    assumeTimeAllows();
    List<float[]> vectors = new ArrayList<>();
    for (int i = 0; i < INDEXED; i++) {
      vectors.add(scaled(positiveUnit(), (float) Math.pow(10, random().nextDouble(-1, 3))));
    }
    try (VectorIndex index = index(MAXIMUM_INNER_PRODUCT).addSegment(vectors)) {
      assertAtLeast(0.9, index.recall(gaussians(random(), 30, 32), null));
      for (int sign : new int[] {1, -1}) {
        List<float[]> queries =
            IntStream.range(0, 30).mapToObj(_ -> scaled(positiveUnit(), sign)).toList();
        assertAtLeast(0.9, index.recall(queries, null));
      }
    }
  }

  private static float[] positiveUnit() {
    float[] vector = unit(gaussian(random(), 32));
    for (int i = 0; i < vector.length; i++) {
      vector[i] = Math.abs(vector[i]);
    }
    return vector;
  }

  public void testAwkwardDimensions() throws IOException {
    assumeTimeAllows();
    for (int dims : new int[] {1, 2, 3, 7, 65, 127, 769, 4096}) {
      VectorSimilarityFunction[] all = VectorSimilarityFunction.values();
      VectorSimilarityFunction similarity = all[random().nextInt(all.length)];
      List<float[]> vectors = gaussians(random(), StoredGraph.MIN_SIZE + 10, dims);
      if (similarity == VectorSimilarityFunction.DOT_PRODUCT) {
        vectors.replaceAll(vector -> unit(vector));
      }
      try (VectorIndex index = index(similarity).addSegment(vectors.subList(10, vectors.size()))) {
        assertAtLeast(0.95, index.recall(vectors.subList(0, 10), null));
      }
    }
  }

  public void testPointsJustInsideAndJustOutsideARadius() throws IOException {
    float[] centre = gaussian(random(), 32);
    List<float[]> vectors = new ArrayList<>();
    for (int i = 0; i < 1000; i++) {
      float[] point = scaled(unit(gaussian(random(), 32)), i < 500 ? 0.99f : 1.01f);
      VectorUtil.add(point, centre);
      vectors.add(point);
    }
    vectors.addAll(gaussians(random(), INDEXED, 32));
    try (VectorIndex index = index(EUCLIDEAN).addSegment(vectors)) {
      Query withinOne = new FloatVectorSimilarityQuery(FIELD, centre, 0.5f, 1f, null);
      List<Hit> hits = index.hits(withinOne, 2000);
      assertTrue(hits.stream().allMatch(hit -> hit.id() < 500));
      assertAtLeast(495, hits.size());
      for (boolean exact : new boolean[] {false, true}) {
        hits =
            index.hits(
                new VectorRangeQuery(
                    Target.dense(FIELD, centre), new Radius(Metric.L2_NORM, 1), exact),
                2000);
        assertTrue(hits.stream().allMatch(hit -> hit.id() < 500));
        assertAtLeast(exact ? 500 : 495, hits.size());
      }
    }
  }

  private static void assertFindsOwnIds(VectorIndex index, int ids) throws IOException {
    for (int id = random().nextInt(20); id < ids; id += 20) {
      if (index.vector(id) != null) {
        assertEquals(id, index.search(index.vector(id), 1, 50, null).getFirst().id());
      }
    }
  }

  private static IntPredicate randomIds(int size, int count) {
    return Set.copyOf(shuffled(size).subList(0, count))::contains;
  }

  private static List<Integer> shuffled(int size) {
    List<Integer> ids = new ArrayList<>(IntStream.range(0, size).boxed().toList());
    Collections.shuffle(ids, random());
    return ids;
  }

  private static void assertAtLeast(double expected, double actual) {
    assertTrue(actual + " is below " + expected, actual >= expected);
  }

  @Override
  public void setUp() throws Exception {
    super.setUp();
    StageOptions options = options();
    assumeFalse(
        "a quick run has only one type of each kind of index",
        !isSlow()
            && (options instanceof HnswOptions
                || options instanceof PqTreeOptions
                || options instanceof IvfAdcOptions));
  }

  /** A quick run has the longest tests only for the type that most segments get. */
  private void assumeTimeAllows() {
    assumeTrue("slow", isSlow() || options() instanceof LvqListsOptions);
  }
}
