package org.freshet.stage.lists;

import java.io.IOException;
import org.apache.lucene.util.ArrayUtil;
import org.freshet.quantize.Rows;
import org.freshet.stage.Candidates;
import org.freshet.stage.Costs;
import org.freshet.stage.StageSearcher;

/** One stage's finer codes, which measure the vectors that its sign codes bring up. */
final class StageCodes {
  private final StageSearcher codes;
  private final Candidates candidates;
  private int[] enlisted = new int[16];
  private int count;

  StageCodes(StageSearcher codes, Candidates candidates) {
    this.codes = codes;
    this.candidates = candidates;
  }

  /** Has a vector wait for {@link #refine}, and asks the disk for its code. */
  void enlist(int ord) throws IOException {
    enlisted = ArrayUtil.grow(enlisted, count + 1);
    enlisted[count++] = ord;
    codes.request(ord);
  }

  /** Starts to fetch the codes that wait, if they are so few that they will stay in the cache. */
  void prefetch() {
    for (int i = 0; i < count && count < Rows.MAX_BATCH; i++) {
      codes.prefetch(enlisted[i]);
    }
  }

  /** Measures the codes of those that wait, offers them, and returns the cost. */
  double refine(SweepBuffers buffers) throws IOException {
    for (int start = 0; start < count; start += Rows.MAX_BATCH) {
      int size = Math.min(count - start, Rows.MAX_BATCH);
      System.arraycopy(enlisted, start, buffers.places, 0, size);
      codes.measure(buffers.places, size, buffers.bounds);
      candidates.offer(buffers.places, buffers.bounds, size);
    }
    double cost = count * (Costs.READ + codes.scanCost());
    count = 0;
    return cost;
  }
}
