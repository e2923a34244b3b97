package org.freshet.stage.lists;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.lucene.util.FixedBitSet;
import org.freshet.stage.MergeSource;

/** The lists of a stage that is being merged away. */
record ListSource(StoredLists lists, MergeSource source) {
  /** Those whose codes are good for a stage with this codebook. */
  static List<ListSource> under(Codebook codebook, List<ListSource> sources) {
    return sources.stream().filter(source -> codebook.isSameAs(source.lists.codebook())).toList();
  }

  /** The ordinals of a merged stage of some size that come from none of these sources. */
  static int[] freshOrds(List<ListSource> kept, int size) {
    FixedBitSet known = new FixedBitSet(size);
    for (ListSource source : kept) {
      Arrays.stream(source.source.newOrds()).filter(ord -> ord >= 0).forEach(known::set);
    }
    return IntStream.range(0, size).filter(ord -> !known.get(ord)).toArray();
  }
}
