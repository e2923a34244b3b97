package org.freshet.elasticsearch.router.write;

import java.util.List;
import org.elasticsearch.action.ActionListener;

/** The shards of one index, as one bulk request calls them. Only {@link #append} tries again. */
interface Shards {
  int count();

  /** Sends documents with generated ids, as they would be without a router, and answers them. */
  void append(int shard, List<Write> writes, ActionListener<Void> listener);

  /** Answers with the copy that has the reservation. */
  void reserve(int shard, Ticket ticket, List<String> ids, ActionListener<Copy> listener);

  /** Ends a reservation, in the background. */
  void release(int shard, Ticket ticket);

  /** Answers with the ids that the shard holds. {@code epoch} is the latest that is known. */
  void find(
      int shard,
      Ticket ticket,
      List<String> ids,
      long epoch,
      ActionListener<List<String>> listener);

  /** Sends writes and answers them. {@code reserved} is null if none of them creates. */
  void write(
      int shard, Ticket ticket, List<Write> writes, Copy reserved, ActionListener<Void> listener);
}
