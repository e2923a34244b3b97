package org.freshet.route;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.quantize.Floats;
import org.junit.Before;

/** Routers on generated clusters. */
public class RouterTests extends LuceneTestCase {
  private static final int DIMS = 24;
  private static final int PARTS = 8;
  private static final int K = 10;

  private Random random;
  private List<float[]> topics;

  @Before
  public void drawTopics() {
    random = new Random(random().nextLong());
    topics = Stream.generate(() -> near(new float[DIMS], 1)).limit(60).toList();
  }

  public void testPartsAreEvenAndMostNeighboursLieInFew() {
    for (Space space : Space.values()) {
      Router router = train(space, draw(4000), PARTS);
      List<float[]> documents = draw(8000);
      int[] parts =
          documents.stream().mapToInt(vector -> router.partOf(vector, random.nextInt())).toArray();
      assertEven(parts, PARTS);
      double found = 0;
      double asked = 0;
      List<float[]> queries = draw(150);
      for (float[] query : queries) {
        Outlook outlook = router.outlook(query).orElseThrow();
        double[] merits =
            documents.stream().mapToDouble(vector -> merit(space, query, vector)).toArray();
        double probed =
            kth(
                IntStream.range(0, parts.length)
                    .filter(i -> parts[i] == outlook.nearest())
                    .mapToDouble(i -> merits[i]));
        BitSet chosen = outlook.within(space == Space.DISTANCE ? -probed : probed, 0.03);
        double cut = kth(Arrays.stream(merits));
        found +=
            IntStream.range(0, parts.length)
                .filter(i -> merits[i] >= cut && chosen.get(parts[i]))
                .count();
        asked += chosen.cardinality();
      }
      assertTrue(space + " found " + found, found >= 0.95 * K * queries.size());
      assertTrue(
          space + " asked " + asked,
          space == Space.INNER_PRODUCT || asked <= 0.5 * PARTS * queries.size());
    }
  }

  public void testABoundNeverRulesOutAPartWithAMatch() {
    for (Space space : Space.values()) {
      Router router = train(space, draw(1 + random.nextInt(1500)), 1 + random.nextInt(12));
      List<float[]> documents = draw(300);
      for (int i = 0; i < 40; i++) {
        float[] query = random.nextBoolean() ? draw(1).getFirst() : near(new float[DIMS], 3);
        for (float[] document : documents.subList(i, i + 40)) {
          double merit = merit(space, query, document);
          BitSet parts =
              router
                  .outlook(query)
                  .orElseThrow()
                  .within(space == Space.DISTANCE ? -merit : merit, 0);
          assertTrue(parts.get(router.partOf(document, random.nextInt())));
        }
      }
    }
  }

  public void testABoundRulesOutDistantParts() {
    Router router = train(Space.DISTANCE, draw(2000), PARTS);
    assertTrue(router.outlook(topics.getFirst()).orElseThrow().within(0.01, 0).cardinality() <= 2);
  }

  public void testCopiesOfOneVectorAreSpreadAndAllFound() {
    List<float[]> sample = new ArrayList<>(draw(1500));
    sample.addAll(Collections.nCopies(1500, topics.getFirst()));
    Router router = train(Space.ANGLE, sample, PARTS);
    assertEven(
        sample.stream().mapToInt(vector -> router.partOf(vector, random.nextInt())).toArray(),
        PARTS);
    BitSet parts = router.outlook(topics.getFirst()).orElseThrow().within(1, 0);
    for (int hash = 0; hash < 200; hash++) {
      assertTrue(parts.get(router.partOf(topics.getFirst(), hash)));
    }
  }

  public void testVectorsWithoutAPlaceAreSpreadEvenly() {
    Router router = train(Space.ANGLE, draw(100), PARTS);
    for (float[] vector :
        Arrays.asList(null, new float[DIMS], new float[] {1}, near(new float[DIMS], Double.NaN))) {
      assertEven(random.ints(4000).map(hash -> router.partOf(vector, hash)).toArray(), PARTS);
      assertEquals(Optional.empty(), router.outlook(vector));
    }
  }

  public void testTheStoredFormPlacesAndSearchesAlike() {
    List<float[]> sample = draw(1200);
    Router router = train(Space.DISTANCE, sample, 4);
    Router read = Router.fromBytes(router.toBytes());
    assertArrayEquals(router.toBytes(), read.toBytes());
    assertArrayEquals(router.toBytes(), train(Space.DISTANCE, sample, 4).toBytes());
    for (float[] vector : draw(100)) {
      assertEquals(router.partOf(vector, 3), read.partOf(vector, 3));
      assertEquals(
          router.outlook(vector).orElseThrow().within(3, 0.02),
          read.outlook(vector).orElseThrow().within(3, 0.02));
    }
  }

  public void testASampleWithAZeroVectorIsRefusedUnderAnAngle() {
    List<float[]> sample = List.of(topics.getFirst(), new float[DIMS]);
    Exception refusal =
        expectThrows(IllegalArgumentException.class, () -> train(Space.ANGLE, sample, 2));
    assertTrue(refusal.getMessage(), refusal.getMessage().contains("vector [1] of the [sample]"));
  }

  private static Router train(Space space, List<float[]> sample, int parts) {
    return new RouterTrainer(space, parts, () -> {}).train(new ArrayList<>(sample));
  }

  private static void assertEven(int[] placed, int parts) {
    int[] sizes = new int[parts];
    Arrays.stream(placed).forEach(part -> sizes[part]++);
    assertTrue(
        Arrays.toString(sizes),
        Arrays.stream(sizes).max().orElseThrow() <= 1.3 * placed.length / parts);
  }

  private static double kth(DoubleStream merits) {
    return -merits.map(merit -> -merit).sorted().skip(K - 1).findFirst().orElseThrow();
  }

  private static double merit(Space space, float[] a, float[] b) {
    return switch (space) {
      case DISTANCE -> -Math.sqrt(Floats.squareDistance(a, b));
      case ANGLE -> Floats.dot(a, b) / Space.length(a) / Space.length(b);
      case INNER_PRODUCT -> Floats.dot(a, b);
    };
  }

  private List<float[]> draw(int count) {
    return Stream.generate(() -> near(topics.get(random.nextInt(topics.size())), 0.7))
        .limit(count)
        .toList();
  }

  private float[] near(float[] centre, double deviation) {
    float[] vector = centre.clone();
    for (int i = 0; i < vector.length; i++) {
      vector[i] += (float) (deviation * random.nextGaussian());
    }
    return vector;
  }
}
