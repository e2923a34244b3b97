package org.freshet.elasticsearch.pairs.model;

import java.util.List;
import java.util.Optional;
import org.apache.lucene.util.BytesRef;
import org.elasticsearch.test.ESTestCase;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.ShardKey;

/** Batches, and the positions that they are cut by. */
public class BatchTests extends ESTestCase {
  private static final ShardKey SHARD = new ShardKey("b", 1);

  public void testTheRestKeepsEachWantedDocumentWithItsVector() {
    Batch batch = new Batch(SHARD, Optional.empty());
    List.of(2, 3, 5, 8, 13).forEach(doc -> batch.add(doc, "", new BytesRef("v" + doc)));
    Batch rest = batch.rest(1, position -> position.doc() != 8);
    assertEquals(List.of(3, 5, 13), rest.docs());
    assertEquals(
        List.of("v3", "v5", "v13"),
        rest.vectors().stream().flatMap(List::stream).map(BytesRef::utf8ToString).toList());
    assertEquals(new Position(SHARD, 14), rest.after(2));
    assertEquals(0, batch.rest(5, _ -> true).size());
  }

  public void testAPositionLiesAfterEarlierShardsAndBeforeLaterOnes() {
    Position position = new Position(SHARD, 7);
    assertEquals(7, position.firstIn(SHARD));
    for (ShardKey earlier : List.of(new ShardKey("a", 9), new ShardKey("b", 0))) {
      assertEquals(Integer.MAX_VALUE, position.firstIn(earlier));
      assertEquals(0, Position.START.firstIn(earlier));
      assertTrue(new Position(earlier, 100).compareTo(position) < 0);
    }
    for (ShardKey later : List.of(new ShardKey("b", 10), new ShardKey("c", 0))) {
      assertEquals(0, position.firstIn(later));
      assertTrue(new Position(later, 0).compareTo(position) > 0);
    }
  }
}
