package org.freshet.elasticsearch.recall;

import java.util.List;

/**
 * What a measurement found.
 *
 * @param queries how many had anything to find
 * @param documents how many pass the filter and have a vector
 * @param results one for each setting
 */
record Report(int queries, long documents, List<Tally> results) {
  /** For a request that names no shard. */
  static Report ofNothing(RecallRequest request) {
    List<Setting> settings = request.settingsOrDefaults();
    return new Report(0, 0, settings.stream().map(Tally::new).toList());
  }
}
