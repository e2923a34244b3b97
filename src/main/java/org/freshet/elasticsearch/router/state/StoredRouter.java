package org.freshet.elasticsearch.router.state;

import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.common.UUIDs;
import org.elasticsearch.common.settings.Setting;
import org.elasticsearch.common.settings.Settings;
import org.elasticsearch.common.util.Maps;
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

  /**
   * The mark: the field by which a router has placed the index's documents. A follower gets the
   * settings of its leader, as long as they are dynamic and public, but not its router.
   */
  public static final Setting<String> PLACED_BY =
      Setting.simpleString(
          "index.freshet.router.placed_by", Setting.Property.IndexScope, Setting.Property.Dynamic);

  private static final String KEY = "freshet_router";
  private static final String FORMAT = "1";
  private static final String ROUTINGS = "routings";
  private static final String LEAVES = "leaves";
  private static final String REASON = "reason";
  private static final String ROUTED_FIELD = "field";
  private static final String HOLD = "hold";
  private static final String ENDS = "ends";

  /** What an index has, if anything. */
  public static Optional<StoredRouter> in(IndexMetadata index) {
    return Optional.ofNullable(index.getCustomData(KEY)).map(StoredRouter::new);
  }

  /** A router with a part for each shard of the index. */
  public static StoredRouter of(IndexMetadata index, String field, Metric metric, Router router) {
    return new StoredRouter(
        Map.ofEntries(
            Map.entry("format", FORMAT),
            Map.entry(ROUTED_FIELD, field),
            Map.entry("similarity", metric.name()),
            Map.entry(ROUTINGS, String.join(",", RoutingValues.forShardsOf(index))),
            Map.entry(LEAVES, Base64.getEncoder().encodeToString(router.toBytes()))));
  }

  /** Says that an index that asked for a router places its documents by id. */
  public static StoredRouter none(String reason) {
    return new StoredRouter(Map.of(REASON, reason));
  }

  /** Keeps writes waiting, while it is checked that the index is still empty. Each is unique. */
  public static StoredRouter hold() {
    return new StoredRouter(Map.of(REASON, "one is being stored", HOLD, UUIDs.randomBase64UUID()));
  }

  /** What the {@link #PLACED_BY mark} alone tells. */
  static Optional<StoredRouter> fromMark(IndexMetadata index) {
    return isMarked(index) && RoutingValues.obstacleIn(index).isEmpty()
        ? Optional.of(new StoredRouter(Map.of(ROUTED_FIELD, PLACED_BY.get(index.getSettings()))))
        : Optional.empty();
  }

  /** Whether the index has the {@link #PLACED_BY mark}. */
  public static boolean isMarked(IndexMetadata index) {
    return !PLACED_BY.get(index.getSettings()).isEmpty();
  }

  /** Whether the index has asked for a router or is held, and may yet get one. */
  public static boolean isAwaitedBy(IndexMetadata index) {
    return in(index)
        .map(StoredRouter::isHold)
        .orElseGet(
            () ->
                !FIELD.get(index.getSettings()).isEmpty()
                    && !isMarked(index)
                    && index.getResizeSourceIndex() == null);
  }

  /** Whether this is a {@link #hold}. */
  public boolean isHold() {
    return entry.containsKey(HOLD);
  }

  /** This, to be stored only in place of a hold. */
  public StoredRouter ending(StoredRouter hold) {
    return new StoredRouter(Maps.copyMapWithAddedEntry(entry, ENDS, hold.entry.get(HOLD)));
  }

  /** Whether this came from {@link #ending}. */
  public boolean endsAHold() {
    return entry.containsKey(ENDS);
  }

  /** What to store, if this is to end {@code present}. */
  public Optional<StoredRouter> after(StoredRouter present) {
    return entry.get(ENDS).equals(present.entry.get(HOLD))
        ? Optional.of(new StoredRouter(Maps.copyMapWithRemovedEntry(entry, ENDS)))
        : Optional.empty();
  }

  /** Why there is no router. Absent if there is one. */
  public Optional<String> reason() {
    return Optional.ofNullable(entry.get(REASON));
  }

  /** The index with this entry. */
  public IndexMetadata.Builder addTo(IndexMetadata index) {
    return IndexMetadata.builder(index).putCustom(KEY, entry);
  }

  /** The index with this router, and with its {@link #PLACED_BY mark}. */
  public IndexMetadata.Builder addWithMarkTo(IndexMetadata index) {
    return addTo(index)
        .settings(
            Settings.builder()
                .put(index.getSettings())
                .put(PLACED_BY.getKey(), entry.get(ROUTED_FIELD)))
        .settingsVersion(index.getSettingsVersion() + 1);
  }

  /** The same without the leaves, which tell where the data lies. */
  StoredRouter withoutLeaves() {
    Map<String, String> rest = new HashMap<>(entry);
    rest.remove(LEAVES);
    return new StoredRouter(rest);
  }

  /** The router, for an index that has it or inherits it. */
  IndexRouter open(IndexMetadata index) {
    if (entry.keySet().equals(Set.of(ROUTED_FIELD))) {
      return IndexRouter.withoutLeaves(index, entry.get(ROUTED_FIELD));
    } else if (!FORMAT.equals(entry.get("format"))) {
      throw new IllegalStateException(
          "the router of index [%s] has format [%s], which needs a newer Freshet"
              .formatted(index.getIndex().getName(), entry.get("format")));
    }
    return new IndexRouter(
        index,
        entry.get(ROUTED_FIELD),
        Metric.valueOf(entry.get("similarity")),
        Router.fromBytes(Base64.getDecoder().decode(entry.get(LEAVES))),
        List.of(entry.get(ROUTINGS).split(",")));
  }
}
