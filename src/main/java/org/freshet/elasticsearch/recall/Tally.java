package org.freshet.elasticsearch.recall;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.elasticsearch.xcontent.ToXContentObject;
import org.elasticsearch.xcontent.XContentBuilder;

/** The figures of one setting. They are null if no query had anything to find. */
final class Tally implements ToXContentObject {
  private final Setting setting;
  private final List<Double> recalls = new ArrayList<>();
  private long nanos;

  Tally(Setting setting) {
    this.setting = setting;
  }

  /** Counts one query. */
  void add(double recall, long searchNanos) {
    recalls.add(recall);
    nanos += searchNanos;
  }

  @Override
  public XContentBuilder toXContent(XContentBuilder out, Params params) throws IOException {
    out.startObject().field("setting", setting.toMap());
    if (recalls.isEmpty()) {
      return out.nullField("recall").nullField("recall_p10").nullField("mean_micros").endObject();
    }
    List<Double> sorted = recalls.stream().sorted().toList();
    double mean = sorted.stream().mapToDouble(Double::doubleValue).sum() / sorted.size();
    // A float has room for one miss in ten million, and hides the noise of the sum.
    return out.field("recall", (float) mean)
        .field("recall_p10", sorted.get(Math.ceilDiv(sorted.size(), 10) - 1).floatValue())
        .field("mean_micros", Math.round(nanos / 1e3 / sorted.size()))
        .endObject();
  }
}
