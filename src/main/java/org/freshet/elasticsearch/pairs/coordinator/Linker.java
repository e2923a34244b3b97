package org.freshet.elasticsearch.pairs.coordinator;

import java.util.Arrays;
import java.util.Optional;
import java.util.SortedMap;
import org.elasticsearch.common.util.BigArrays;
import org.elasticsearch.common.util.BitArray;
import org.elasticsearch.core.Releasable;
import org.freshet.elasticsearch.common.job.JobTask;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.ShardKey;
import org.freshet.elasticsearch.pairs.model.Batch;
import org.freshet.elasticsearch.pairs.model.Criterion;
import org.freshet.elasticsearch.pairs.shard.FindLinks;
import org.freshet.search.PairSearch;

/**
 * Unites every two documents of a side that are within a radius, by searching from each for the
 * later ones.
 *
 * <p>That alone would take quadratic time in a clump. So a document is <em>settled</em>, and not
 * searched from, once it is found within an earlier one's {@link PairSearch#links clearance}: all
 * its later partners are then that one's too. Copies always are. A clearance for near copies takes
 * a wider search, which runs only while there are clumps.
 */
final class Linker implements Releasable {
  /** A document with more partners than this is in a clump. Chosen, not fitted. */
  private static final int CROWD = 128;

  private final JobTask task;
  private final Side side;
  private final Criterion.Within criterion;
  private final Components components;
  private final BitArray settled;
  private boolean crowded;

  Linker(
      JobTask task,
      BigArrays arrays,
      Side side,
      Criterion.Within criterion,
      Components components) {
    this.task = task;
    this.side = side;
    this.criterion = criterion;
    this.components = components;
    this.settled = new BitArray(side.size(), arrays);
  }

  void linkAll() {
    for (Optional<Batch> read = side.read(Position.START, Batch.MAX_SIZE); read.isPresent(); ) {
      Batch batch = read.get();
      for (Batch open = batch.rest(0, this::isOpen); open.size() > 0; ) {
        open = open.rest(link(open), this::isOpen);
      }
      Position next = batch.after(batch.size() - 1);
      task.advance(side.shareBefore(next), batch.size(), 0);
      read = side.read(next, Batch.MAX_SIZE);
    }
  }

  private boolean isOpen(Position position) {
    return !settled.get(side.number(position));
  }

  /** Links the first vectors of a batch, and says how many: those that every shard got to. */
  private int link(Batch batch) {
    SortedMap<ShardKey, FindLinks.Answer> answers =
        side.run(
            new FindLinks(side.field(), criterion, batch, crowded),
            // A clearance beyond the radius needs every shard's word.
            crowded ? Addresses.EVERYWHERE : side.address(batch, criterion));
    int done =
        answers.values().stream()
            .mapToInt(answer -> answer.clearances().length)
            .min()
            .orElse(batch.size());
    assert done > 0 : "every shard gets to the first vector";
    float[] clearances = new float[done];
    for (int i = 0; i < done; i++) {
      components.add(side.number(batch.position(i)));
      clearances[i] = Float.MAX_VALUE;
      for (FindLinks.Answer answer : answers.values()) {
        clearances[i] = Math.min(clearances[i], answer.clearances()[i]);
      }
    }
    int[] partners = new int[done];
    answers.forEach(
        (shard, answer) -> {
          long start = side.number(new Position(shard, 0));
          answer
              .partners()
              .forEach(
                  (left, doc, distance) -> {
                    if (left < done) {
                      partners[left]++;
                      components.unite(side.number(batch.position(left)), start + doc);
                      if (distance <= clearances[left]) {
                        settled.set(start + doc);
                      }
                    }
                  });
        });
    crowded = Arrays.stream(partners).anyMatch(count -> count > CROWD);
    task.advance(
        side.shareBefore(batch.position(0)), 0, Arrays.stream(partners).asLongStream().sum());
    return done;
  }

  @Override
  public void close() {
    settled.close();
  }
}
