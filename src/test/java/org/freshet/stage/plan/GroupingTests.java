package org.freshet.stage.plan;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.lucene.tests.util.LuceneTestCase;

/** How segments are divided among threads. */
public class GroupingTests extends LuceneTestCase {
  public void testASmallShardIsOneGroupWithItsLargestSegmentFirst() {
    List<int[]> groups = Grouping.of(new int[] {10, 90_000, 500, 90_000});
    assertEquals(1, groups.size());
    assertArrayEquals(new int[] {1, 3, 2, 0}, groups.getFirst());
  }

  public void testALargeShardHasSeveralGroups() {
    assertEquals(3, Grouping.of(new int[] {200_000, 200_000, 70_000, 70_000, 10}).size());
  }

  public void testEverySegmentIsInOneGroupAndNoGroupIsSmall() {
    for (int i = 0; i < 200; i++) {
      int[] sizes = random().ints(random().nextInt(1, 60), 1, 2 << random().nextInt(22)).toArray();
      List<int[]> groups = Grouping.of(sizes);
      assertArrayEquals(
          IntStream.range(0, sizes.length).toArray(),
          groups.stream().flatMapToInt(Arrays::stream).sorted().toArray());
      assertTrue(groups.size() <= 16);
      for (int[] group : groups) {
        assertTrue(
            groups.size() == 1
                || Arrays.stream(group).map(place -> sizes[place]).sum() >= Grouping.MIN_VECTORS);
      }
    }
  }
}
