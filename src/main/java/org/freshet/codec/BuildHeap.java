package org.freshet.codec;

import org.freshet.quantize.Elements;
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
    if (options instanceof RawListsOptions(Elements elements, int _)) {
      return new RawListsOptions(elements, Math.max(listsWithin(limit), 1));
    }
    LvqOptions lvq =
        switch (options) {
          case LvqFlatOptions flat -> flat.lvq();
          case LvqListsOptions lists -> lists.lvq();
          case LvqGraphOptions graph -> graph.lvq();
          default -> LvqOptions.DEFAULT;
        };
    int lists = options instanceof LvqFlatOptions ? -1 : listsWithin(limit);
    return lists < 0 ? new LvqFlatOptions(lvq) : new LvqListsOptions(lvq, lists);
  }

  /** The most lists that fit a limit: 0 for as many as suit the size, and -1 for none. */
  private int listsWithin(long limit) {
    int suited = ListStages.listsFor(0, vectors, true);
    // With far fewer lists, a scan would do as well.
    for (int lists = suited; lists >= Math.sqrt(suited); lists /= 2) {
      int asked = lists == suited ? 0 : Math.min(lists, PqInvertedOptions.MAX_LISTS);
      if (bytes(new LvqListsOptions(LvqOptions.DEFAULT, asked)) <= limit) {
        return asked;
      }
    }
    return -1;
  }

  long ofLists(int lists) {
    return 24L * vectors + 6L * dims * ListStages.listsFor(lists, vectors, true);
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
