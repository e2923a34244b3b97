package org.freshet.graph;

import java.util.Arrays;
import org.apache.lucene.tests.util.LuceneTestCase;

/** The setting that a curve gives for a recall. */
public class RecallCurveTests extends LuceneTestCase {
  public void testARankThatIsOutOfReachLeavesTheOthersWithin() {
    float[][] recalls = new float[RecallCurve.RANKS.length][RecallCurve.LEVELS];
    float[][] visits = new float[RecallCurve.RANKS.length][RecallCurve.LEVELS];
    int level = 4;
    for (int rank = 0; rank < recalls.length; rank++) {
      Arrays.fill(recalls[rank], 0.5f);
      Arrays.fill(
          recalls[rank], level, RecallCurve.LEVELS, rank + 1 < recalls.length ? 0.9f : 0.8f);
      Arrays.fill(visits[rank], 100);
    }
    RecallCurve.Setting setting = new RecallCurve(recalls, visits).settingFor(0.9f);

    assertTrue(setting.suffices(10));
    assertFalse(setting.suffices(100));
    assertEquals(100, setting.visits(10), 1e-3);
  }
}
