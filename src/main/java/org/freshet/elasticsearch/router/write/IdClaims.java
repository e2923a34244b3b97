package org.freshet.elasticsearch.router.write;

import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.support.RefCountingListener;
import org.elasticsearch.action.support.SubscribableListener;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.Index;

/**
 * Lets one request at a time create a given id in an index, between looking for it on all shards
 * and writing it to one. Claims are queued whole, so none waits for a later one.
 */
final class IdClaims {
  /**
   * One request's claim.
   *
   * @param token the same in each attempt to claim, and in the release
   * @param node the ephemeral id of the node that claims
   */
  record Ticket(String token, String node) implements Writeable {
    Ticket(StreamInput in) throws IOException {
      this(in.readString(), in.readString());
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      out.writeString(token);
      out.writeString(node);
    }
  }

  private record Key(Index index, String id) {}

  private static final class Claim {
    final List<Key> keys;
    final SubscribableListener<Void> granted = new SubscribableListener<>();
    final SubscribableListener<Void> released = new SubscribableListener<>();

    Claim(List<Key> keys) {
      this.keys = keys;
    }
  }

  private final Map<Ticket, Claim> claims = new HashMap<>();

  /** The last in the queue for each id. */
  private final Map<Key, Claim> last = new HashMap<>();

  /** Completes once all earlier claims to any of the ids are released. */
  SubscribableListener<Void> claim(Ticket ticket, Index index, Collection<String> ids) {
    Claim claim = new Claim(ids.stream().distinct().map(id -> new Key(index, id)).toList());
    Set<Claim> earlier = new HashSet<>();
    synchronized (this) {
      Claim repeated = claims.putIfAbsent(ticket, claim);
      if (repeated != null) {
        return repeated.granted;
      }
      claim.keys.forEach(key -> earlier.add(last.put(key, claim)));
    }
    earlier.remove(null);
    try (RefCountingListener all = new RefCountingListener(claim.granted)) {
      earlier.forEach(other -> other.released.addListener(all.acquire()));
    }
    return claim.granted;
  }

  /** Releases a claim, if there is one. One that still waits keeps its place until its turn. */
  void release(Ticket ticket) {
    Claim claim;
    synchronized (this) {
      claim = claims.remove(ticket);
    }
    if (claim != null) {
      claim.granted.addListener(ActionListener.running(() -> passOn(claim)));
    }
  }

  /** Releases the claims of a node that has left. */
  void releaseAllOf(String node) {
    List<Ticket> orphans;
    synchronized (this) {
      orphans = claims.keySet().stream().filter(ticket -> ticket.node.equals(node)).toList();
    }
    orphans.forEach(this::release);
  }

  private void passOn(Claim claim) {
    synchronized (this) {
      claim.keys.forEach(key -> last.remove(key, claim));
    }
    claim.released.onResponse(null);
  }

  synchronized boolean isEmpty() {
    return claims.isEmpty() && last.isEmpty();
  }
}
