package org.freshet.search;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.AbstractDocIdSetIterator;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.Explanation;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.QueryVisitor;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.ScorerSupplier;
import org.apache.lucene.search.Weight;

/**
 * What a {@link SubsetKnnQuery} is rewritten to: the hits that it found in one reader. Its string
 * form says how, in all and segment by segment, which is what profilers show.
 */
final class FoundHitsQuery extends Query {
  private final SubsetKnnQuery source;
  private final Object readerId;
  private final List<StageReport> stages;
  private final int[] docs;
  private final float[] scores;

  FoundHitsQuery(SubsetKnnQuery source, Object readerId, List<StageReport> stages, List<Hit> hits) {
    this.source = source;
    this.readerId = readerId;
    this.stages = stages;
    Hit[] byDoc = hits.toArray(new Hit[0]);
    Arrays.sort(byDoc, Comparator.comparingInt(Hit::globalDoc));
    this.docs = new int[byDoc.length];
    this.scores = new float[byDoc.length];
    for (int i = 0; i < byDoc.length; i++) {
      docs[i] = byDoc[i].globalDoc();
      scores[i] = byDoc[i].score();
    }
  }

  /** One report for each segment of the reader, in the reader's order. */
  List<StageReport> stages() {
    return stages;
  }

  /** The distances measured on codes, in all segments. */
  long scored() {
    return stages.stream().mapToLong(StageReport::scored).sum();
  }

  /** The vectors given their final score, in all segments. */
  long rescored() {
    return stages.stream().mapToLong(StageReport::rescored).sum();
  }

  @Override
  public Weight createWeight(IndexSearcher searcher, ScoreMode scoreMode, float boost) {
    if (!searcher.getIndexReader().getContext().id().equals(readerId)) {
      throw new IllegalStateException("these hits were found in another reader");
    }
    return new Weight(this) {
      @Override
      public ScorerSupplier scorerSupplier(LeafReaderContext segment) {
        int start = firstAtOrAfter(segment.docBase);
        int end = firstAtOrAfter(segment.docBase + segment.reader().maxDoc());
        return start == end
            ? null
            : new DefaultScorerSupplier(new HitScorer(segment.docBase, start, end, boost));
      }

      @Override
      public Explanation explain(LeafReaderContext segment, int doc) throws IOException {
        int place = Arrays.binarySearch(docs, segment.docBase + doc);
        String stage = " (segment " + stages.get(segment.ord) + ")";
        if (place < 0) {
          return Explanation.noMatch("not among the " + source.describeHits() + stage);
        }
        String among = ", among the " + source.describeHits() + stage;
        Explanation similarity =
            source.decay == null
                ? Explanation.match(scores[place], "similarity" + among)
                : Explanation.match(
                    scores[place], "product" + among + ", of:", parts(segment, doc));
        return boost == 1
            ? similarity
            : Explanation.match(
                scores[place] * boost,
                "product of:",
                similarity,
                Explanation.match(boost, "boost"));
      }

      @Override
      public boolean isCacheable(LeafReaderContext segment) {
        return false;
      }
    };
  }

  /** The similarity of a hit, and its decay. */
  private List<Explanation> parts(LeafReaderContext segment, int doc) throws IOException {
    Comparison comparison = source.target.compare(segment.reader());
    comparison.iterator().advance(doc);
    float factor = (float) source.decay.in(segment).factor(doc);
    return List.of(
        Explanation.match(comparison.score(), "similarity"),
        Explanation.match(factor, source.decay.factors().toString()));
  }

  private int firstAtOrAfter(int globalDoc) {
    int place = Arrays.binarySearch(docs, globalDoc);
    return place < 0 ? -place - 1 : place;
  }

  private final class HitScorer extends Scorer {
    private final int docBase;
    private final int start;
    private final int end;
    private final float boost;
    private int place;

    private final DocIdSetIterator iterator =
        new AbstractDocIdSetIterator() {
          @Override
          public int nextDoc() {
            return moveTo(place + 1);
          }

          @Override
          public int advance(int target) {
            return moveTo(target == NO_MORE_DOCS ? end : firstAtOrAfter(docBase + target));
          }

          private int moveTo(int next) {
            place = next;
            doc = place < end ? docs[place] - docBase : NO_MORE_DOCS;
            return doc;
          }

          @Override
          public long cost() {
            return (long) end - start;
          }
        };

    HitScorer(int docBase, int start, int end, float boost) {
      this.docBase = docBase;
      this.start = start;
      this.end = end;
      this.boost = boost;
      this.place = start - 1;
    }

    @Override
    public DocIdSetIterator iterator() {
      return iterator;
    }

    @Override
    public int docID() {
      return iterator.docID();
    }

    @Override
    public float score() {
      return scores[place] * boost;
    }

    @Override
    public float getMaxScore(int upTo) {
      float max = 0;
      for (int i = start; i < end; i++) {
        max = Math.max(max, scores[i]);
      }
      return max * boost;
    }
  }

  @Override
  public void visit(QueryVisitor visitor) {
    visitor.visitLeaf(this);
  }

  @Override
  public String toString(String field) {
    return "%s total_scored=%s total_rescored=%s stages=%s"
        .formatted(source.toString(field), scored(), rescored(), stages);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof FoundHitsQuery that
        && readerId.equals(that.readerId)
        && Arrays.equals(docs, that.docs)
        && Arrays.equals(scores, that.scores);
  }

  @Override
  public int hashCode() {
    return Objects.hash(classHash(), readerId, Arrays.hashCode(docs), Arrays.hashCode(scores));
  }
}
