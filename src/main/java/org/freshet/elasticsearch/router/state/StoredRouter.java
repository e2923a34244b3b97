package org.freshet.elasticsearch.router.state;

import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.common.settings.Setting;
import org.freshet.Internal;
import org.freshet.route.Router;
import org.freshet.search.Metric;

/**
 * The entry in an index's metadata that holds its router, or the reason why it was left without. It
 * goes wherever the metadata goes: to every node, to disk and into snapshots.
 */
@Internal
public record StoredRouter(Map<String, String> entry) {
  /** Asks that a new index trains a router for this field on the index that it rolls over from. */
  public static final Setting<String> FIELD =
      Setting.simpleString(
          "index.freshet.router.field", Setting.Property.IndexScope, Setting.Property.Final);

  private static final String KEY = "freshet_router";
  private static final String FORMAT = "1";
  private static final String ROUTINGS = "routings";
  private static final String LEAVES = "leaves";
  private static final String REASON = "reason";

  /** What an index has, if anything. */
  public static Optional<StoredRouter> in(IndexMetadata index) {
    return Optional.ofNullable(index.getCustomData(KEY)).map(StoredRouter::new);
  }

  /** A router with a part for each shard of the index. */
  public static StoredRouter of(IndexMetadata index, String field, Metric metric, Router router) {
    return new StoredRouter(
        Map.ofEntries(
            Map.entry("format", FORMAT),
            Map.entry("field", field),
            Map.entry("similarity", metric.name()),
            Map.entry(ROUTINGS, String.join(",", RoutingValues.forShardsOf(index))),
            Map.entry(LEAVES, Base64.getEncoder().encodeToString(router.toBytes()))));
  }

  /** Says that an index that asked for a router places its documents by id. */
  public static StoredRouter none(String reason) {
    return new StoredRouter(Map.of(REASON, reason));
  }

  /** Whether the index has asked for a router, and does not know yet if it gets one. */
  public static boolean isAwaitedBy(IndexMetadata index) {
    return !FIELD.get(index.getSettings()).isEmpty()
        && in(index).isEmpty()
        && index.getResizeSourceIndex() == null;
  }

  /** Why there is no router. Absent if there is one. */
  public Optional<String> reason() {
    return Optional.ofNullable(entry.get(REASON));
  }

  /** The index with this entry. */
  public IndexMetadata.Builder addTo(IndexMetadata index) {
    return IndexMetadata.builder(index).putCustom(KEY, entry);
  }

  /** The same without the leaves, which tell where the data lies. It cannot be opened. */
  StoredRouter withoutLeaves() {
    Map<String, String> rest = new HashMap<>(entry);
    rest.remove(LEAVES);
    return new StoredRouter(rest);
  }

  /** The router, for an index that has it or inherits it. */
  IndexRouter open(IndexMetadata index) {
    if (!FORMAT.equals(entry.get("format"))) {
      throw new IllegalStateException(
          "the router of index [%s] has format [%s], which needs a newer Freshet"
              .formatted(index.getIndex().getName(), entry.get("format")));
    }
    return new IndexRouter(
        index,
        entry.get("field"),
        Metric.valueOf(entry.get("similarity")),
        Router.fromBytes(Base64.getDecoder().decode(entry.get(LEAVES))),
        List.of(entry.get(ROUTINGS).split(",")));
  }
}
