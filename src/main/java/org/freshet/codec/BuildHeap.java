package org.freshet.codec;

import org.freshet.stage.lists.ListStages;

/**
 * The heap that building one stage takes. The figures are counted from the writers' arrays, and the
 * {@code scale} benchmark measures what survives a collection.
 */
record BuildHeap(int vectors, int dims) {
  /** The maps between old ordinals, new ones and documents. */
  private static final int ORDINAL_BYTES = 12;

  /** Buffers hold about as much as this many vectors do. */
  private static final int BUFFERED_VECTORS = 1024;

  private static final long MAX_PQ_SAMPLE_BYTES = 50 << 20;

  /** About the most that is held at once, for options that name one type. */
  long bytes(StageOptions options) {
    long own = IndexType.of(options).heap(options, this);
    return own + (long) ORDINAL_BYTES * vectors + floats(Math.min(vectors, BUFFERED_VECTORS));
  }

  /** The options themselves if they fit a limit; else as many lists as do; else codes alone. */
  StageOptions within(long limit, StageOptions options) {
    if (bytes(options) <= limit) {
      return options;
    }
    LvqOptions lvq =
        switch (options) {
          case LvqFlatOptions flat -> flat.lvq();
          case LvqListsOptions lists -> lists.lvq();
          case LvqGraphOptions graph -> graph.lvq();
          default -> LvqOptions.DEFAULT;
        };
    int suited = ListStages.listsFor(0, vectors, true);
    // With far fewer lists, a scan would do as well.
    for (int lists = suited; lists >= Math.sqrt(suited); lists /= 2) {
      int asked = lists == suited ? 0 : Math.min(lists, PqInvertedOptions.MAX_LISTS);
      StageOptions leaner = new LvqListsOptions(lvq, asked);
      if (!(options instanceof LvqFlatOptions) && bytes(leaner) <= limit) {
        return leaner;
      }
    }
    return new LvqFlatOptions(lvq);
  }

  long ofLists(int lists) {
    return 20L * vectors + 8L * dims * ListStages.listsFor(lists, vectors, true);
  }

  long ofPq(PqOptions pq) {
    return 18L * vectors
        + Math.min(floats(vectors), MAX_PQ_SAMPLE_BYTES)
        + (32L << 10) * pq.parameters(dims).subspaces();
  }

  private long floats(int count) {
    return (long) count * dims * Float.BYTES;
  }
}
