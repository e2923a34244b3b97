package org.freshet.stage.plan;

import java.util.Set;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.stage.Plan;
import org.freshet.stage.SearchSpec;

/** The plan that follows from each kind of counts and costs. */
public class PlannerTests extends LuceneTestCase {
  private static final double NEVER = Double.POSITIVE_INFINITY;

  public void testNothingIsSearchedWithoutAMatch() {
    assertEquals(Plan.SKIP, Planner.choose(SearchSpec.ANY_PLAN, 0, 1, 1));
    assertEquals(Plan.SKIP, Planner.choose(Set.of(Plan.INDEX), 0, 1, 1));
  }

  public void testTheCheaperPlanWins() {
    assertEquals(Plan.SCAN, Planner.choose(SearchSpec.ANY_PLAN, 99, 1000, 10));
    assertEquals(Plan.INDEX, Planner.choose(SearchSpec.ANY_PLAN, 101, 1000, 10));
  }

  public void testAnIndexThatCannotReachTheGoalIsNotChosen() {
    assertEquals(Plan.SCAN, Planner.choose(SearchSpec.ANY_PLAN, Integer.MAX_VALUE, NEVER, 10));
    assertFalse(Planner.defersFilter(1_000_000, 1, 10, NEVER, 0, 10));
    assertEquals(Planner.RangePlan.SCAN, Planner.chooseRange(1e9, 1e8, NEVER));
  }

  public void testTheOnlyPlanAllowedIsTakenAtAnyCost() {
    assertEquals(Plan.INDEX, Planner.choose(Set.of(Plan.INDEX), 1, NEVER, 1));
    assertEquals(Plan.SCAN, Planner.choose(Set.of(Plan.SCAN), 1_000_000, 1, 1));
  }

  public void testMoreMatchesNeverTurnAnIndexSearchIntoAScan() {
    for (int i = 0; i < 1000; i++) {
      double indexCost = random().nextDouble(1e6);
      int matches = random().nextInt(1, 100_000);
      if (Planner.choose(SearchSpec.ANY_PLAN, matches, indexCost, 20) == Plan.INDEX) {
        assertEquals(
            Plan.INDEX,
            Planner.choose(SearchSpec.ANY_PLAN, matches + random().nextInt(1000), indexCost, 20));
      }
    }
  }

  public void testOnlyABroadFilterOnALargeStageIsDeferred() {
    assertTrue(Planner.defersFilter(1_000_000, 0.5, 20, 50_000, 0, 20));
    assertFalse(Planner.defersFilter(1_000_000, 0.03, 300, 50_000, 0, 20));
    assertFalse(Planner.defersFilter(1_000_000, 0.5, 20, 50_000, 500_000, 20));
    assertFalse(Planner.defersFilter(2000, 0.5, 20, 5000, 0, 20));
  }

  public void testARangeIsComparedUnlessAnIndexIsFarCheaper() {
    assertEquals(Planner.RangePlan.COMPARE, Planner.chooseRange(1000, 5000, 500));
    assertEquals(Planner.RangePlan.INDEX, Planner.chooseRange(1000, 5000, 100));
    assertEquals(Planner.RangePlan.SCAN, Planner.chooseRange(1000, 90, 100));
  }
}
