package org.freshet.elasticsearch.router.write;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.elasticsearch.action.support.SubscribableListener;
import org.elasticsearch.index.Index;
import org.elasticsearch.test.ESTestCase;

/** The queue of claims, driven at random. */
public class IdClaimsTests extends ESTestCase {
  private static final Index INDEX = new Index("ads", "uuid");

  private record Made(
      IdClaims.Ticket ticket, List<String> ids, SubscribableListener<Void> granted) {}

  public void testNoIdIsHeldTwiceAndEveryClaimGetsItsTurn() {
    IdClaims claims = new IdClaims();
    List<Made> open = new ArrayList<>();
    for (int step = 0; step < 500 || !open.isEmpty(); step++) {
      if (step < 500 && randomBoolean()) {
        IdClaims.Ticket ticket = new IdClaims.Ticket("t" + step, "node");
        List<String> ids = randomList(1, 4, () -> "id" + between(0, 9));
        open.add(new Made(ticket, ids, claims.claim(ticket, INDEX, ids)));
      } else if (!open.isEmpty()) {
        claims.release(open.remove(between(0, open.size() - 1)).ticket);
      }
      List<String> held =
          open.stream()
              .filter(made -> made.granted.isDone())
              .flatMap(made -> made.ids.stream().distinct())
              .toList();
      assertEquals(Set.copyOf(held).size(), held.size());
      assertTrue(open.isEmpty() || open.getFirst().granted.isDone());
    }
    assertTrue(claims.isEmpty());
  }

  public void testAClaimCanBeRepeatedAndEndsWithItsNode() {
    IdClaims claims = new IdClaims();
    IdClaims.Ticket first = new IdClaims.Ticket("a", "gone");
    claims.claim(first, INDEX, List.of("x"));
    assertTrue(claims.claim(first, INDEX, List.of("x")).isDone());
    SubscribableListener<Void> second =
        claims.claim(new IdClaims.Ticket("b", "here"), INDEX, List.of("x"));
    assertFalse(second.isDone());
    claims.releaseAllOf("gone");
    assertTrue(second.isDone());
  }
}
