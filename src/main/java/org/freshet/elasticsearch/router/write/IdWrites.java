package org.freshet.elasticsearch.router.write;

import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * The writes of one id in a bulk request, in their order. Those of a round all go to one shard, so
 * that the id is never on two. A document that a later item deletes again may go to any shard, and
 * so creates and deletes take three rounds at most, however many they are.
 */
record IdWrites(String id, List<Write> all) {
  /** Writes for one shard. */
  record Run(int shard, List<Write> writes) {}

  /** Those without a response. */
  List<Write> pending() {
    return all.stream().filter(write -> write.response == null).toList();
  }

  void fail(Exception cause) {
    pending().forEach(write -> write.fail(cause));
  }

  /** Whether it matters where the id is. */
  boolean needsLookup() {
    return pending().stream().anyMatch(write -> write.kind != Write.Kind.CONDITIONAL);
  }

  /** The shard on which the next round has to reserve the id. */
  OptionalInt home() {
    return pending().stream()
        .filter(write -> write.kind == Write.Kind.CREATE)
        .mapToInt(write -> write.shard)
        .findFirst();
  }

  /**
   * Refuses the creates that come first if the id exists, and chooses what to send of the rest.
   *
   * @param holder the shard that has the id, or null
   */
  Optional<Run> next(Integer holder) {
    OptionalInt home = home();
    if (holder != null) {
      pending().stream()
          .takeWhile(write -> write.kind == Write.Kind.CREATE)
          .forEach(write -> write.conflict(holder));
    }
    List<Write> pending = pending();
    if (pending.isEmpty()) {
      return Optional.empty();
    }
    Write first = pending.getFirst();
    int shard =
        first.kind != Write.Kind.DELETE
            ? first.shard
            : holder != null ? holder : home.orElse(first.shard);
    boolean nowhereElse = holder == null || holder == shard;
    int end = 0;
    boolean stray = false;
    for (int i = 0; i < pending.size(); i++) {
      Write write = pending.get(i);
      boolean fits =
          switch (write.kind) {
            case CREATE -> nowhereElse && home.getAsInt() == shard;
            case DELETE -> nowhereElse;
            case CONDITIONAL, APPEND -> write.shard == shard;
          };
      if (!fits) {
        break;
      }
      stray =
          !write.surelyDeletes()
              && (stray || (write.kind == Write.Kind.CREATE && write.shard != shard));
      end = stray ? end : i + 1;
    }
    return Optional.of(new Run(shard, pending.subList(0, end)));
  }
}
