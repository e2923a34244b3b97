package org.freshet.elasticsearch.pairs.coordinator;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.common.breaker.CircuitBreaker;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.xcontent.ToXContentObject;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.Body;
import org.freshet.elasticsearch.common.job.Job;
import org.freshet.elasticsearch.common.job.PointInTime;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.Session;
import org.freshet.elasticsearch.pairs.model.Criterion;

/** One request to {@code _freshet/group}: its parameters, and the choice of groups to show. */
@Internal
public final class GroupJob implements Job {
  private static final int DEFAULT_SIZE = 100;
  private static final int MAX_MEMBERS = 100_000;

  /** Once a reply has this many members, it gets no more groups. */
  private static final int MEMBERS_A_REPLY = 100_000;

  /**
   * On the heap until the reply is made: a position, an id and their places in lists. An estimate,
   * not a measurement.
   */
  private static final int BYTES_A_MEMBER = 256;

  private record Group(long root, long size) {}

  private static final Comparator<Group> LARGEST_FIRST =
      Comparator.<Group>comparingLong(group -> -group.size).thenComparingLong(Group::root);

  private final String field;
  private final QueryBuilder filter;
  private final Criterion.Within criterion;
  private final int minSize;
  private final int size;
  private final int maxMembers;
  private final TimeValue keepAlive;

  public GroupJob(Body body) throws IOException {
    body.allowOnly("field", "similarity", "filter", "exact", "min_size", "size", "max_members");
    this.field = body.text("field");
    this.filter = body.filter();
    if (!(PairsOptions.criterion(body).orElse(null) instanceof Criterion.Within within)) {
      throw new IllegalArgumentException("[similarity] is required");
    }
    this.criterion = within;
    this.minSize = body.integer("min_size", 2, 1, Integer.MAX_VALUE);
    this.size = body.integer("size", DEFAULT_SIZE, 0, PairsOptions.MAX_SIZE);
    this.maxMembers = body.integer("max_members", MAX_MEMBERS, 1, MAX_MEMBERS);
    this.keepAlive = body.keepAlive();
  }

  @Override
  public TimeValue keepAlive() {
    return keepAlive;
  }

  @Override
  public List<String> counters() {
    return PairsOptions.COUNTERS;
  }

  @Override
  public String field() {
    return field;
  }

  @Override
  public ToXContentObject run(Session session, String[] indices, IndicesOptions options) {
    PointInTime view = PointInTime.open(session, indices, options);
    try {
      Side side = new Side(view, field, filter);
      side.checkFits(side, criterion);
      try (Components components = new Components(session.arrays(), side.size());
          Linker linker =
              new Linker(session.task(), session.arrays(), side, criterion, components)) {
        linker.linkAll();
        return reply(session, side, components);
      }
    } finally {
      view.close();
    }
  }

  private ToXContentObject reply(Session session, Side side, Components components) {
    SortedSet<Group> largest = new TreeSet<>(LARGEST_FIRST);
    long total = 0;
    for (long document = 0; document < side.size(); document++) {
      if (components.sizeAt(document) >= minSize) {
        total++;
        largest.add(new Group(document, components.sizeAt(document)));
        if (largest.size() > size) {
          largest.removeLast();
        }
      }
    }
    Map<Long, List<Position>> shown = new LinkedHashMap<>();
    long members = 0;
    for (Group group : largest) {
      if (members < MEMBERS_A_REPLY) {
        shown.put(group.root, new ArrayList<>());
        members += Math.min(group.size, maxMembers);
      }
    }
    CircuitBreaker breaker = session.arrays().breakerService().getBreaker(CircuitBreaker.REQUEST);
    breaker.addEstimateBytesAndMaybeBreak(members * BYTES_A_MEMBER, "freshet_group");
    try {
      for (long document = 0; document < side.size(); document++) {
        List<Position> positions =
            components.contains(document) ? shown.get(components.root(document)) : null;
        if (positions != null && positions.size() < maxMembers) {
          positions.add(side.position(document));
        }
      }
      Map<Position, Member> names = side.members(shown.values().stream().flatMap(List::stream));
      List<Reply.Shown> groups = new ArrayList<>();
      shown.forEach(
          (root, positions) ->
              groups.add(
                  new Reply.Shown(
                      components.sizeAt(root), positions.stream().map(names::get).toList())));
      return new Reply(groups, total);
    } finally {
      breaker.addWithoutBreaking(-members * BYTES_A_MEMBER);
    }
  }

  private record Reply(List<Shown> groups, long total) implements ToXContentObject {
    record Shown(long size, List<Member> members) {}

    @Override
    public XContentBuilder toXContent(XContentBuilder out, Params params) throws IOException {
      out.startObject().startArray("groups");
      for (Shown group : groups) {
        out.startObject()
            .field("size", group.size)
            .xContentList("members", group.members)
            .endObject();
      }
      boolean truncated =
          groups.size() < total
              || groups.stream().anyMatch(group -> group.members.size() < group.size);
      return out.endArray().field("total_groups", total).field("truncated", truncated).endObject();
    }
  }
}
