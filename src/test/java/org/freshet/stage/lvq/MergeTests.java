package org.freshet.stage.lvq;

import static org.apache.lucene.index.VectorSimilarityFunction.EUCLIDEAN;
import static org.freshet.codec.VectorIndex.FIELD;
import static org.freshet.quantize.Generated.gaussian;
import static org.freshet.quantize.Generated.gaussians;
import static org.freshet.quantize.Generated.near;
import static org.freshet.quantize.Generated.scaled;

import java.io.IOException;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.codecs.lucene104.Lucene104Codec;
import org.apache.lucene.codecs.lucene99.Lucene99HnswVectorsFormat;
import org.apache.lucene.document.IntField;
import org.apache.lucene.index.CodecReader;
import org.apache.lucene.index.LogDocMergePolicy;
import org.apache.lucene.search.Sort;
import org.apache.lucene.search.SortedNumericSelector;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.codec.LvqGraphOptions;
import org.freshet.codec.RandomOptions;
import org.freshet.codec.StageInfo;
import org.freshet.codec.VectorIndex;
import org.freshet.graph.Graph;
import org.freshet.stage.walk.Calibration;
import org.freshet.stage.walk.StoredGraph;

/** What a merge keeps of its sources, and what it makes anew. */
public class MergeTests extends LuceneTestCase {
  private static final int DIMS = 24;
  private static final int SIZE = 3000;

  /** The format of the next segment. */
  private KnnVectorsFormat format = new FreshetVectorsFormat(LvqGraphOptions.DEFAULT);

  public void testASmallMergeKeepsMeansCurveAndMostEdges() throws IOException {
    try (VectorIndex index = index(null).addSegment(gaussians(random(), SIZE, DIMS))) {
      float[][] means = means(index);
      float[] curve = calibration(index).curve().values();
      Set<Long> edges = edges(index, 0);
      // The first ones, so that every ordinal moves by the same amount.
      index.delete(id -> id < 30);
      index.addSegment(gaussians(random(), 30, DIMS)).writer().forceMerge(1);

      assertArrayEquals(means, means(index));
      assertArrayEquals(curve, calibration(index).curve().values(), 0);
      assertEquals(60, calibration(index).changes(), 2);
      int before = edges.size();
      edges.retainAll(edges(index, 30));
      assertTrue(edges.size() + " of " + before, edges.size() > 0.85 * before);
    }
  }

  public void testManySmallMergesMeasureTheCurveAgain() throws IOException {
    try (VectorIndex index = index(null).addSegment(gaussians(random(), SIZE, DIMS))) {
      for (int changes : new int[] {120, 240, 0, 120}) {
        index.addSegment(gaussians(random(), 120, DIMS)).writer().forceMerge(1);
        assertEquals(changes, calibration(index).changes());
      }
    }
  }

  public void testMeansAreLearntAgainWhenTheVectorsDrift() throws IOException {
    float[] elsewhere = scaled(gaussian(random(), DIMS), 3);
    try (VectorIndex index = index(null).addSegment(gaussians(random(), SIZE, DIMS))) {
      float[][] means = means(index);
      index.addSegment(
          IntStream.range(0, 600).mapToObj(_ -> near(random(), elsewhere, 1)).toList());
      index.writer().forceMerge(1);
      assertFalse(Arrays.deepEquals(means, means(index)));
      assertTrue(index.recall(List.of(elsewhere, gaussian(random(), DIMS)), null) >= 0.9);
    }
  }

  public void testSourcesOfAnyOptionsFormatAndOrder() throws IOException {
    boolean reversed = random().nextBoolean();
    Sort sort =
        new Sort(IntField.newSortField(VectorIndex.ID, reversed, SortedNumericSelector.Type.MIN));
    try (VectorIndex index = index(sort)) {
      for (int round = 0; round < 3; round++) {
        for (int segment = 0; segment < 3; segment++) {
          format =
              switch (random().nextInt(4)) {
                case 0 -> new Lucene99HnswVectorsFormat();
                case 1 -> new FreshetVectorsFormat(LvqGraphOptions.DEFAULT);
                default -> new FreshetVectorsFormat(RandomOptions.next(random()));
              };
          index.addSegment(gaussians(random(), random().nextInt(1, 1500), DIMS));
        }
        int residue = round;
        index.delete(id -> id % 7 == residue);
        format = new FreshetVectorsFormat(LvqGraphOptions.DEFAULT);
        index.writer().forceMerge(1);

        CodecReader segment = (CodecReader) getOnlyLeafReader(index.searcher().getIndexReader());
        assertEquals("lvq_graph", StageInfo.of(segment, FIELD).type());
        index.storedVectors().forEach((id, v) -> assertArrayEquals(index.vector(id), v, 0.01f));
        assertTrue(index.recall(gaussians(random(), 20, DIMS), null) >= 0.95);
      }
    }
  }

  private VectorIndex index(Sort sort) throws IOException {
    return new VectorIndex(
        format,
        EUCLIDEAN,
        config -> {
          config.setMergePolicy(new LogDocMergePolicy());
          config.setCodec(
              new Lucene104Codec() {
                @Override
                public KnnVectorsFormat getKnnVectorsFormatForField(String field) {
                  return format;
                }
              });
          if (sort != null) {
            config.setIndexSort(sort);
          }
        });
  }

  private static float[][] means(VectorIndex index) throws IOException {
    return ((LvqStage) index.stage()).codes().lvq().means();
  }

  private static StoredGraph graph(VectorIndex index) throws IOException {
    return ((LvqGraph) ((LvqStage) index.stage()).index()).stored();
  }

  private static Calibration calibration(VectorIndex index) throws IOException {
    return graph(index).calibration();
  }

  /** Each edge as the pair of its ends' ids, in a segment whose first document has this id. */
  private static Set<Long> edges(VectorIndex index, int firstId) throws IOException {
    Graph graph = graph(index).view();
    int[] neighbors = new int[graph.maxDegree()];
    Set<Long> edges = new HashSet<>();
    for (int node = 0; node < graph.size(); node++) {
      long from = (long) (firstId + node) << 32;
      edges.addAll(
          Arrays.stream(neighbors, 0, graph.neighbors(node, neighbors))
              .mapToObj(to -> from | (firstId + to))
              .collect(Collectors.toSet()));
    }
    return edges;
  }
}
