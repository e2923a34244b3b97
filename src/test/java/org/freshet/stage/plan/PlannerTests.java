package org.freshet.stage.plan;

import java.util.Set;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.freshet.stage.Demand;
import org.freshet.stage.Goal;
import org.freshet.stage.Plan;

/** The plan that follows from each kind of counts and costs. */
public class PlannerTests extends LuceneTestCase {
  private static final double NEVER = Double.POSITIVE_INFINITY;

  public void testTheCheaperPlanWins() {
    assertEquals(Plan.SCAN, Planner.choose(SearchSpec.ANY_PLAN, 1000, 990));
    assertEquals(Plan.INDEX, Planner.choose(SearchSpec.ANY_PLAN, 1000, 1010));
  }

  public void testAnIndexThatCannotReachTheGoalIsNotChosen() {
    assertEquals(Plan.SCAN, Planner.choose(SearchSpec.ANY_PLAN, NEVER, 1e12));
    assertFalse(defers(1_000_000, 1, NEVER, 0));
    assertEquals(Planner.RangePlan.SCAN, Planner.chooseRange(1e9, 1e8, NEVER));
  }

  public void testTheOnlyPlanAllowedIsTakenAtAnyCost() {
    assertEquals(Plan.INDEX, Planner.choose(Set.of(Plan.INDEX), NEVER, 1));
    assertEquals(Plan.SCAN, Planner.choose(Set.of(Plan.SCAN), 1, 1_000_000));
  }

  public void testOnlyABroadFilterOnALargeStageIsDeferred() {
    assertTrue(defers(1_000_000, 0.5, 50_000, 0));
    assertFalse(defers(1_000_000, 0.03, 50_000, 0));
    assertFalse(defers(1_000_000, 0.5, 50_000, 500_000));
    assertFalse(defers(2000, 0.5, 5000, 0));
  }

  private static boolean defers(int vectors, double selectivity, double cost, double deferralCost) {
    Demand demand = new SearchSpec(10, Goal.ofRecall(0.95)).demand(1, selectivity, 1);
    return Planner.defersFilter(vectors, demand, cost, deferralCost, 20);
  }

  public void testARangeIsComparedUnlessAnIndexIsFarCheaper() {
    assertEquals(Planner.RangePlan.COMPARE, Planner.chooseRange(1000, 5000, 500));
    assertEquals(Planner.RangePlan.INDEX, Planner.chooseRange(1000, 5000, 100));
    assertEquals(Planner.RangePlan.SCAN, Planner.chooseRange(1000, 90, 100));
  }
}
