package org.freshet.elasticsearch.pairs.coordinator;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import org.elasticsearch.action.support.IndicesOptions;
import org.elasticsearch.core.TimeValue;
import org.elasticsearch.xcontent.ToXContentObject;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.Body;
import org.freshet.elasticsearch.common.job.Job;
import org.freshet.elasticsearch.common.job.PointInTime;
import org.freshet.elasticsearch.common.job.Reservation;
import org.freshet.elasticsearch.common.job.Session;
import org.freshet.elasticsearch.pairs.model.Criterion;
import org.freshet.elasticsearch.pairs.model.Scope;

/** One request to {@code _freshet/group}: its parameters, and the choice of groups to show. */
@Internal
public final class GroupJob implements Job {
  private static final int DEFAULT_SIZE = 100;
  private static final int MAX_MEMBERS = 100_000;

  /** Once a reply has this many members, it gets no more groups. */
  private static final int MEMBERS_A_REPLY = 100_000;

  private record Group(long root, long size) {}

  private static final Comparator<Group> LARGEST_FIRST =
      Comparator.<Group>comparingLong(group -> -group.size).thenComparingLong(Group::root);

  private final Scope scope;
  private final Criterion.Within criterion;
  private final int minSize;
  private final int size;
  private final int maxMembers;
  private final MemberOrder order;
  private final TimeValue keepAlive;

  public GroupJob(Body body) throws IOException {
    body.allowOnly(
        "field",
        "similarity",
        "filter",
        "time_range",
        "partition_by",
        "exact",
        "min_size",
        "size",
        "max_members",
        "sort");
    this.scope =
        PairsOptions.scope(
            body, body.text("field"), PairsOptions.partitionBy(body), System.currentTimeMillis());
    if (!(PairsOptions.criterion(body).orElse(null) instanceof Criterion.Within within)) {
      throw new IllegalArgumentException("[similarity] is required");
    }
    this.criterion = within;
    this.minSize = body.integer("min_size", 2, 1, Integer.MAX_VALUE);
    this.size = body.integer("size", DEFAULT_SIZE, 0, PairsOptions.MAX_SIZE);
    this.maxMembers = body.integer("max_members", MAX_MEMBERS, 1, MAX_MEMBERS);
    this.order = MemberOrder.of(body);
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
    return scope.field();
  }

  @Override
  public ToXContentObject run(Session session, String[] indices, IndicesOptions options) {
    PointInTime view = PointInTime.open(session, indices, options);
    try {
      Side side = new Side(view, scope);
      side.checkFits(side, criterion);
      // Before the search, which may take long.
      List<MemberOrder.Rule> rules = order.on(side);
      try (Reservation members = new Reservation(session.arrays(), "freshet_group");
          Components components = new Components(session.arrays(), side.size());
          Linker linker =
              new Linker(session.task(), session.arrays(), side, criterion, components)) {
        linker.linkAll();
        return reply(side, components, new FirstMembers(side, rules, maxMembers, members::add));
      }
    } finally {
      view.close();
    }
  }

  private ToXContentObject reply(Side side, Components components, FirstMembers first) {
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
    List<Long> roots = new ArrayList<>();
    long count = 0;
    for (Group group : largest) {
      if (count < MEMBERS_A_REPLY) {
        roots.add(group.root);
        count += Math.min(group.size, maxMembers);
      }
    }
    Map<Long, List<Member>> members = first.of(components, roots);
    return new Reply(
        roots.stream()
            .map(root -> new Reply.Shown(components.sizeAt(root), members.get(root)))
            .toList(),
        total);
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
