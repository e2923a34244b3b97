package org.freshet.stage.plan;

import java.io.IOException;
import java.util.List;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.FixedBitSet;
import org.freshet.quantize.DenseVector;

/** The search of a range, on a stage whose every distance is known. */
public class RangeSearchTests extends LuceneTestCase {
  private static final int SIZE = 2000;

  /** The score at a distance of 10, within which lie the first eleven points. */
  private static final float LEAST_SCORE = 1f / 101;

  public void testEveryPlanFindsAllWithinAndFewOthers() throws IOException {
    for (int patience : new int[] {3, SIZE}) {
      for (boolean exact : new boolean[] {false, true}) {
        LineStage stage = stage();
        stage.patience = patience;
        FixedBitSet candidates = new FixedBitSet(SIZE);
        candidates.or(search(stage, exact, SIZE, false).candidates());
        assertEquals(11, candidates.cardinality(0, 11));
        assertEquals(0, candidates.cardinality(13, SIZE));
      }
    }
  }

  public void testAskingAboutOneDocumentAgreesWithTheList() throws IOException {
    for (int patience : new int[] {3, SIZE}) {
      LineStage stage = stage();
      stage.patience = patience;
      FixedBitSet candidates = new FixedBitSet(SIZE);
      candidates.or(search(stage, false, SIZE, false).candidates());
      StageRange search = search(stage, false, SIZE, false);
      // A scan misses no match, and is asked about nothing else.
      for (int doc = 0; doc < (patience == SIZE ? 100 : 11); doc++) {
        assertEquals(candidates.get(doc), search.isCandidate(doc, doc));
      }
    }
  }

  public void testCodesThatAreWorseThanTheyAdmitLoseNothing() throws IOException {
    LineStage stage = stage();
    stage.admittedError = 0.01f;
    FixedBitSet candidates = new FixedBitSet(SIZE);
    candidates.or(search(stage, false, SIZE, false).candidates());
    assertEquals(11, candidates.cardinality(0, 11));
  }

  public void testAWideRangeIsScannedAndOneOfMostVectorsIsLeftToTheCaller() throws IOException {
    StagePool pool = stage().pool();
    FixedBitSet candidates = new FixedBitSet(SIZE);
    candidates.or(whole(List.of(pool), 1f / 90_001).of(0).candidates());
    assertEquals(301, candidates.cardinality(0, 301));
    assertEquals(0, candidates.cardinality(302, SIZE));
    assertNull(whole(List.of(pool), 1e-6f).of(0).candidates());
  }

  public void testEachStageOfAShardGetsItsOwnCandidatesInAnyOrderAndAgain() throws IOException {
    float[] shifted = new float[SIZE];
    for (int i = 0; i < SIZE; i++) {
      shifted[i] = SIZE + 4 - i;
    }
    RangeSearch search =
        whole(List.of(stage().pool(), new LineStage(random(), 30, shifted).pool()), LEAST_SCORE);
    for (int place : new int[] {1, 0, 1}) {
      FixedBitSet candidates = new FixedBitSet(SIZE);
      candidates.or(search.of(place).candidates());
      int within =
          place == 0 ? candidates.cardinality(0, 11) : candidates.cardinality(SIZE - 6, SIZE);
      assertEquals(place == 0 ? 11 : 6, within);
      assertEquals(within, candidates.cardinality(), 2);
    }
  }

  public void testAFewDocumentsAreLeftToTheCaller() throws IOException {
    assertNull(search(stage(), true, 2, false).candidates());
  }

  public void testAStoppedSearchRulesNothingOut() throws IOException {
    assertNull(search(stage(), false, SIZE, true).candidates());
  }

  private static LineStage stage() {
    float[] points = new float[SIZE];
    for (int i = 0; i < SIZE; i++) {
      points[i] = i;
    }
    return new LineStage(random(), 30, points);
  }

  private static StageRange search(LineStage stage, boolean exact, int documents, boolean stopped)
      throws IOException {
    List<RangeSearch.Part> parts = List.of(new RangeSearch.Part(stage.pool(), documents));
    return new RangeSearch(
            parts, DenseVector.of(new float[] {0}), LEAST_SCORE, exact, () -> stopped)
        .of(0);
  }

  private static RangeSearch whole(List<StagePool> stages, float leastScore) throws IOException {
    List<RangeSearch.Part> parts =
        stages.stream().map(stage -> new RangeSearch.Part(stage, SIZE)).toList();
    return new RangeSearch(parts, DenseVector.of(new float[] {0}), leastScore, false, () -> false);
  }
}
