package org.freshet.route;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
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

  private static final List<Space> BOUNDED = List.of(Space.DISTANCE, Space.ANGLE);

  private Random random;
  private List<float[]> topics;

  @Before
  public void drawTopics() {
    random = new Random(random().nextLong());
    topics = Stream.generate(() -> near(new float[DIMS], 1)).limit(60).toList();
  }

  public void testPartsAreEvenAndMostNeighboursLieInFew() {
    for (Space space : BOUNDED) {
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
      assertTrue(space + " asked " + asked, asked <= 0.5 * PARTS * queries.size());
    }
  }

  public void testABoundNeverRulesOutAPartWithAMatch() {
    for (Space space : BOUNDED) {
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

  public void testABoundHoldsForVectorsOfAnyLength() {
    for (Space space : BOUNDED) {
      Router router = train(space, draw(1500), PARTS);
      for (int i = 0; i < 3000; i++) {
        double scale = Math.pow(10, random.nextInt(-22, 18));
        float[] document = scaled(near(new float[DIMS], 1), scale);
        float[] query = near(document, scale * Math.pow(10, -random.nextInt(7)));
        double similarity =
            space == Space.DISTANCE
                ? distance(query, document)
                : 1 - Math.pow(distance(unit(query), unit(document)), 2) / 2;
        int part = router.partOf(document, random.nextInt());
        router
            .outlook(query)
            .ifPresent(
                outlook ->
                    assertTrue(space + " at " + scale, outlook.within(similarity, 0).get(part)));
      }
    }
  }

  public void testAnInnerProductRulesOutNoPart() {
    Router router =
        train(Space.INNER_PRODUCT, draw(4000).stream().map(RouterTests::unit).toList(), PARTS);
    assertEven(
        draw(4000).stream().mapToInt(vector -> router.partOf(vector, random.nextInt())).toArray(),
        PARTS);
    assertEquals(Optional.empty(), router.outlook(topics.getFirst()));
  }

  /** They have fewer dimensions than the sample, and just those in which the leaves differ. */
  public void testRangesFindDocumentsThatLieOnLinesBetweenTheTopics() {
    topics = Stream.generate(() -> near(new float[128], 1)).limit(60).toList();
    for (Space space : BOUNDED) {
      Router router = train(space, draw(3000), PARTS);
      int missed = 0;
      for (int pair = 0; pair < 2000; pair++) {
        float[] from = topics.get(random.nextInt(topics.size()));
        float[] to = topics.get(random.nextInt(topics.size()));
        double place = random.nextDouble();
        float[] query = between(from, to, place);
        float[] document = between(from, to, place + 0.05 * random.nextGaussian());
        double merit = merit(space, query, document);
        BitSet parts =
            router
                .outlook(query)
                .orElseThrow()
                .within(space == Space.DISTANCE ? -merit : merit, 0.004);
        missed += parts.get(router.partOf(document, random.nextInt())) ? 0 : 1;
      }
      assertTrue(space + " missed " + missed, missed <= 20);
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

  /** Release 0.2.0 trained this on six points of a circle, and placed twelve others so. */
  public void testARouterOfTheFirstFormatPlacesAsItDid() {
    byte[] stored =
        Base64.getDecoder()
            .decode(
                "AAAAAAIAAAAGv31wJjv/t8u/dXwQO/AR9Ur/owD/gyscAJbE9gAAAAIAAAABAAAAAAAAAAEAAAABAAAAAQAAAAAA"
                    + "AAABAAAAAQAAAAEAAAABAAAAAQAAAAA/gAAAQDUE80A1BPNANQTzQDUE8wAAAAY/gAAAPwAAAD8AAAA=");
    for (Space space : Space.values()) {
      stored[0] = (byte) space.code;
      Router router = Router.fromBytes(stored);
      StringBuilder parts = new StringBuilder();
      for (int i = 0; i < 12; i++) {
        parts.append(
            router.partOf(new float[] {(float) Math.cos(i * 0.55), (float) Math.sin(i * 0.55)}, 0));
      }
      assertEquals("000001111110", parts.toString());
      assertEquals(6, router.sampleSize());
      assertEquals(0.5, router.share(1), 0);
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

  private static double distance(float[] a, float[] b) {
    return Math.sqrt(
        IntStream.range(0, a.length).mapToDouble(i -> Math.pow((double) a[i] - b[i], 2)).sum());
  }

  private static float[] between(float[] from, float[] to, double place) {
    float[] vector = new float[from.length];
    for (int i = 0; i < vector.length; i++) {
      vector[i] = (float) ((1 - place) * from[i] + place * to[i]);
    }
    return vector;
  }

  private static float[] scaled(float[] vector, double factor) {
    return between(new float[vector.length], vector, factor);
  }

  private static float[] unit(float[] vector) {
    return scaled(vector, 1 / Space.length(vector));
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
