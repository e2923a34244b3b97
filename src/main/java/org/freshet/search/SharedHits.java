package org.freshet.search;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.internal.hppc.IntIntHashMap;
import org.apache.lucene.search.KnnCollector;
import org.apache.lucene.search.TopDocs;
import org.apache.lucene.search.knn.KnnSearchStrategy;
import org.apache.lucene.util.BitSet;
import org.apache.lucene.util.LongHeap;
import org.apache.lucene.util.NumericUtils;

/**
 * Collects from one segment after another, and tells each the score that it has to beat. It keeps
 * all that it is given, which is little more than k for each segment that competes.
 */
final class SharedHits implements KnnCollector {
  private final int k;
  private final BooleanSupplier timedOut;
  private final List<Hit> hits = new ArrayList<>();
  private final LongHeap topScores;

  private LeafReaderContext segment;
  private KnnSearchStrategy request;
  private BitSet parents;

  /** For nested vectors, where in {@link #hits} each parent of this segment is. */
  private IntIntHashMap placeOfParent;

  private long visited;

  SharedHits(int k, BooleanSupplier timedOut) {
    this.k = k;
    this.timedOut = timedOut;
    this.topScores = new LongHeap(k);
  }

  /** Goes on to another segment; {@code parents} is null unless the vectors are nested. */
  void startSegment(LeafReaderContext segment, BitSet parents, KnnSearchStrategy request) {
    this.segment = segment;
    this.parents = parents;
    this.request = request;
    this.placeOfParent = parents == null ? null : new IntIntHashMap();
    this.visited = 0;
  }

  /** In no order. */
  List<Hit> hits() {
    return hits;
  }

  @Override
  public boolean collect(int doc, float score) {
    Hit hit = new Hit(segment, doc, parents == null ? doc : parents.nextSetBit(doc), score);
    if (parents != null) {
      int place = placeOfParent.getOrDefault(hit.root(), -1);
      if (place >= 0) {
        // The heap keeps the parent's earlier score. That only makes the bound a little cautious.
        if (score > hits.get(place).score()) {
          hits.set(place, hit);
        }
        return false;
      }
      placeOfParent.put(hit.root(), hits.size());
    }
    hits.add(hit);
    return topScores.insertWithOverflow(NumericUtils.floatToSortableInt(score));
  }

  @Override
  public float minCompetitiveSimilarity() {
    return topScores.size() < k
        ? Float.NEGATIVE_INFINITY
        : NumericUtils.sortableIntToFloat((int) topScores.top());
  }

  @Override
  public boolean earlyTerminated() {
    return timedOut.getAsBoolean();
  }

  @Override
  public void incVisitedCount(int count) {
    visited += count;
  }

  @Override
  public long visitedCount() {
    return visited;
  }

  @Override
  public long visitLimit() {
    return Long.MAX_VALUE;
  }

  @Override
  public int k() {
    return k;
  }

  @Override
  public KnnSearchStrategy getSearchStrategy() {
    return request;
  }

  @Override
  public TopDocs topDocs() {
    throw new UnsupportedOperationException("the hits span segments");
  }
}
