package org.freshet.elasticsearch.engine;

import static org.elasticsearch.index.MergePolicyConfig.DEFAULT_MAX_MERGED_SEGMENT;
import static org.elasticsearch.index.MergePolicyConfig.DEFAULT_MAX_MERGED_SEGMENT_SETTING;
import static org.elasticsearch.index.MergePolicyConfig.DEFAULT_MAX_TIME_BASED_MERGED_SEGMENT_SETTING;
import static org.elasticsearch.index.MergePolicyConfig.INDEX_MERGE_POLICY_MAX_MERGED_SEGMENT_SETTING;
import static org.elasticsearch.index.MergePolicyConfig.INDEX_MERGE_POLICY_MERGE_FACTOR_SETTING;
import static org.elasticsearch.index.MergePolicyConfig.INDEX_MERGE_POLICY_TYPE_SETTING;

import java.time.Instant;
import java.util.List;
import org.elasticsearch.cluster.metadata.ProjectMetadata;
import org.elasticsearch.common.compress.CompressedXContent;
import org.elasticsearch.common.settings.Settings;
import org.elasticsearch.index.IndexMode;
import org.elasticsearch.index.IndexSettingProvider;
import org.elasticsearch.index.IndexVersion;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.UnparsedMappings;
import org.freshet.elasticsearch.mapper.EngineSwitch;

/**
 * Fits the time-based merge policy, whose defaults are made for logs, to a new index that Freshet
 * serves. Whatever the request or its templates set takes precedence.
 */
@Internal
public final class MergeDefaults implements IndexSettingProvider {
  /** Each segment costs a search of its own, and the stock factor of 32 leaves too many. */
  private static final int MERGE_FACTOR = 8;

  private final Settings node;

  /** Takes the settings of the node. */
  public MergeDefaults(Settings node) {
    this.node = node;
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
    UnparsedMappings unparsed = new UnparsedMappings(mappings);
    if (!EngineSwitch.isWanted(requested, unparsed)) {
      return;
    }
    if (unparsed.mapTimestamp()) {
      additional.put(INDEX_MERGE_POLICY_TYPE_SETTING.getKey(), "time_based");
    }
    additional.put(INDEX_MERGE_POLICY_MERGE_FACTOR_SETTING.getKey(), MERGE_FACTOR);
    // A merge holds its graph on the heap, so segments stay at the tiered policy's size, not 100
    // GB.
    if (!DEFAULT_MAX_MERGED_SEGMENT_SETTING.exists(node)
        && !DEFAULT_MAX_TIME_BASED_MERGED_SEGMENT_SETTING.exists(node)) {
      additional.put(
          INDEX_MERGE_POLICY_MAX_MERGED_SEGMENT_SETTING.getKey(), DEFAULT_MAX_MERGED_SEGMENT);
    }
  }
}
