package org.freshet.stage.lists;

import java.io.IOException;
import java.util.Map;
import java.util.Set;
import org.freshet.quantize.Elements;
import org.freshet.quantize.Geometry;
import org.freshet.stage.ExactSearcher;
import org.freshet.stage.Stage;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StageSearcher;
import org.freshet.stage.store.RawVectors;
import org.freshet.stage.store.SegmentFile;

/**
 * Lists over bytes or bits. Those are about as short as LVQ codes would be, so the vectors that the
 * lists bring up are measured as they are.
 *
 * @param lists null if the stage is too small for them
 */
record RawListStage(Elements elements, Geometry geometry, RawVectors raw, StoredLists lists)
    implements Stage {
  @Override
  public StageSearcher newSearcher() throws IOException {
    return new ExactSearcher(raw) {
      private final StageIndex index = lists == null ? null : new ListIndex(lists, this);

      @Override
      public StageIndex index() {
        return index;
      }
    };
  }

  @Override
  public float quantizationError() {
    return 0;
  }

  @Override
  public Map<String, Long> offHeapBytes() {
    return lists == null ? Map.of() : lists.bytes();
  }

  @Override
  public Set<String> hotParts() {
    return Set.of(lists == null ? RAW : SegmentFile.GRAPH.extension);
  }
}
