package org.freshet.elasticsearch.mapper;

import java.time.Instant;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.elasticsearch.cluster.metadata.IndexMetadata;
import org.elasticsearch.cluster.metadata.ProjectMetadata;
import org.elasticsearch.common.compress.CompressedXContent;
import org.elasticsearch.common.settings.Setting;
import org.elasticsearch.common.settings.Settings;
import org.elasticsearch.index.IndexMode;
import org.elasticsearch.index.IndexSettingProvider;
import org.elasticsearch.index.IndexSettings;
import org.elasticsearch.index.IndexVersion;
import org.elasticsearch.index.IndexVersions;
import org.elasticsearch.index.mapper.MapperService.MergeReason;
import org.elasticsearch.snapshots.SearchableSnapshotsSettings;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.UnparsedMappings;

/**
 * The index settings that select Freshet's engine and give it {@code dense_vector} fields, and the
 * rule that ties the first to the mapping: an index that maps a {@code stream_vector} has it on.
 * Without it the stock engine would write the field as HNSW, and nobody would notice.
 */
@Internal
public final class EngineSwitch implements IndexSettingProvider {
  /** Not dynamic, because an index picks its engine when it opens. */
  public static final Setting<Boolean> ENABLED =
      Setting.boolSetting("index.freshet.enabled", false, Setting.Property.IndexScope);

  /** Whether new segments and merges of {@code dense_vector} fields are Freshet's. */
  public static final Setting<Boolean> DENSE_VECTOR =
      Setting.boolSetting(
          "index.freshet.dense_vector",
          false,
          new NeedsEngine(),
          Setting.Property.IndexScope,
          Setting.Property.Dynamic);

  /** Holds for indices that exist. A template has no creation date, and its indices get both. */
  private static final class NeedsEngine implements Setting.Validator<Boolean> {
    private static final Setting<Long> CREATED =
        Setting.longSetting(
            IndexMetadata.SETTING_CREATION_DATE, -1, -1, Setting.Property.IndexScope);

    @Override
    public void validate(Boolean serves) {}

    @Override
    public void validate(Boolean serves, Map<Setting<?>, Object> others) {
      if (serves && !(Boolean) others.get(ENABLED) && (Long) others.get(CREATED) >= 0) {
        throw new IllegalArgumentException(
            ("[%s] needs [%s] to be true. Set both, with [reopen=true]. To go back, set"
                    + " the first to false and reconfigure before you reset the second")
                .formatted(DENSE_VECTOR.getKey(), ENABLED.getKey()));
      }
    }

    @Override
    public Iterator<Setting<?>> settings() {
      return List.<Setting<?>>of(ENABLED, CREATED).iterator();
    }
  }

  /** Made once for a node. */
  public EngineSwitch() {}

  /** Whether {@link #DENSE_VECTOR} is on right now. */
  static boolean servesDenseVectors(IndexSettings index) {
    return index.getSettings().getAsBoolean(DENSE_VECTOR.getKey(), false);
  }

  /** Whether a new index with these settings and mappings gets Freshet's engine. */
  public static boolean isWanted(Settings requested, UnparsedMappings mappings) {
    return requested.getAsBoolean(DENSE_VECTOR.getKey(), false) || mappings.mapStreamVector();
  }

  /** Whether the index replays the writes of a leader, through an engine with the stock codec. */
  static boolean isFollower(IndexSettings index) {
    return index.getSettings().getAsBoolean("index.xpack.ccr.following_index", false);
  }

  /** Whether the setting is on and the index does not need another engine. */
  public static boolean selectsFreshetEngine(IndexSettings index) {
    Settings settings = index.getSettings();
    // These kinds of index bring their own engine, and a second offer would keep them from opening.
    boolean taken =
        isFollower(index)
            || settings.getAsBoolean("index.source_only", false)
            || SearchableSnapshotsSettings.isSearchableSnapshotStore(settings);
    boolean writable = index.getIndexVersionCreated().onOrAfter(IndexVersions.MINIMUM_COMPATIBLE);
    return ENABLED.get(settings) && writable && !taken;
  }

  /**
   * Refuses a field on an existing index that has the setting off. As Elasticsearch parses the
   * mapping again to verify a change of settings, this also keeps the setting from being turned
   * off.
   */
  static void requireOn(IndexSettings index, String field, MergeReason reason) {
    Settings settings = index.getSettings();
    // A template describes future indices, which will get the setting when they are created. To
    // validate or simulate one, Elasticsearch makes up an index that has no creation date.
    boolean hypothetical =
        reason == MergeReason.INDEX_TEMPLATE
            || !settings.hasValue(IndexMetadata.SETTING_CREATION_DATE);
    if (hypothetical || ENABLED.get(settings)) {
      return;
    }
    throw new IllegalArgumentException(
        """
        field [%1$s] of type [stream_vector] needs [%3$s] to be true on index [%2$s]. \
        Set it, which restarts the shards \
        (PUT /%2$s/_settings?reopen=true {"%3$s": true})\
        """
            .formatted(field, index.getIndex().getName(), ENABLED.getKey()));
  }

  @Override
  public void provideAdditionalSettings(
      String indexName,
      String dataStreamName,
      IndexMode templateIndexMode,
      ProjectMetadata project,
      Instant resolvedAt,
      Settings requested,
      List<CompressedXContent> mappings,
      IndexVersion indexVersion,
      Settings.Builder additional) {
    if (!isWanted(requested, new UnparsedMappings(mappings))) {
      return;
    }
    refuseOff(requested);
    additional.put(ENABLED.getKey(), true);
  }

  /** For a new index that needs the engine. A null counts as given: it cancels any other value. */
  static void refuseOff(Settings requested) {
    if (requested.keySet().contains(ENABLED.getKey()) && !ENABLED.get(requested)) {
      throw new IllegalArgumentException(
          "[%s] must be true or left out where a [stream_vector] is mapped or [%s] is true, but was [%s]"
              .formatted(ENABLED.getKey(), DENSE_VECTOR.getKey(), requested.get(ENABLED.getKey())));
    }
  }
}
