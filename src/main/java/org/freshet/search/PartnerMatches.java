package org.freshet.search;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.search.ConjunctionUtils;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.BitSet;
import org.apache.lucene.util.IOFunction;

/**
 * The vectors of a segment that lie within a radius of any of some targets, one partner after
 * another. A partner is the document that holds them, or their parent.
 */
final class PartnerMatches {
  /** The accepted matches of one target. */
  private record Cursor(DocIdSetIterator docs, RangeMatches matches) {
    /** Stays at the present document if that matches, and else goes on to one that does. */
    void settle() throws IOException {
      while (docs.docID() != NO_MORE_DOCS && !matches.matches()) {
        docs.nextDoc();
      }
    }
  }

  /**
   * Once the candidates of a document's first targets take this much, or a bit for each document of
   * the segment, its other targets are compared with every vector, which takes no heap.
   */
  private static final int MAX_HELD_BYTES = 1 << 20;

  private final Segment segment;
  private final Target any;
  private final List<Cursor> cursors = new ArrayList<>();
  private int partner = -1;

  /** The cursor that is next looked at for this partner, and whether its match has been given. */
  private int turn;

  private boolean given;

  /** Made when {@link #vectors} is first asked. */
  private DocIdSetIterator allVectors;

  /**
   * The matches of the partners from the document {@code first} on.
   *
   * @param searches gives the segment's candidates for the target at each place
   */
  PartnerMatches(
      Segment segment,
      List<Target> targets,
      Radius radius,
      int first,
      IOFunction<Integer, CandidateDocs> searches)
      throws IOException {
    this.segment = segment;
    this.any = targets.getFirst();
    LeafReader reader = segment.reader();
    int from = firstChild(segment.parents(), first);
    int checks = partOf(segment, first).documents();
    long held = 0;
    for (int place = 0; place < targets.size(); place++) {
      Target target = targets.get(place);
      CandidateDocs candidates =
          held > Math.max(MAX_HELD_BYTES, reader.maxDoc() / Byte.SIZE)
              ? CandidateDocs.ALL
              : searches.apply(place);
      RangeMatches matches = RangeMatches.of(target, radius, reader, candidates, checks);
      if (matches != null) {
        held +=
            Math.min(Integer.BYTES * matches.approximation().cost(), reader.maxDoc() / Byte.SIZE);
        DocIdSetIterator docs =
            ConjunctionUtils.intersectIterators(
                List.of(matches.approximation(), segment.docs().get().iterator()));
        docs.advance(from);
        cursors.add(new Cursor(docs, matches));
        cursors.getLast().settle();
      }
    }
  }

  /** A segment's part in the search for the partners from the document {@code first} on. */
  static Target.Part partOf(Segment segment, int first) throws IOException {
    int left = segment.reader().maxDoc() - firstChild(segment.parents(), first);
    return new Target.Part(segment.reader(), Math.min(segment.docs().get().cost(), left));
  }

  /** The first document whose parent is not before {@code doc}; that itself without parents. */
  static int firstChild(BitSet parents, int doc) {
    return parents == null || doc == 0 ? doc : parents.prevSetBit(doc - 1) + 1;
  }

  /** The next partner, or {@code NO_MORE_DOCS}. */
  int nextPartner() throws IOException {
    while (nextMatch() != null) {
      // The caller had seen enough of the last one.
    }
    int doc = NO_MORE_DOCS;
    for (Cursor cursor : cursors) {
      doc = Math.min(doc, cursor.docs.docID());
    }
    partner =
        doc == NO_MORE_DOCS || segment.parents() == null ? doc : segment.parents().nextSetBit(doc);
    turn = 0;
    return partner;
  }

  /** A comparison that stands at the partner's next match, or null if it has no more. */
  Comparison nextMatch() throws IOException {
    for (; turn < cursors.size(); turn++) {
      Cursor cursor = cursors.get(turn);
      if (given) {
        cursor.docs.nextDoc();
        cursor.settle();
      }
      given = cursor.docs.docID() <= partner;
      if (given) {
        return cursor.matches.comparison();
      }
    }
    return null;
  }

  /** How many vectors the partner has, near or not. It can be asked once. */
  int vectors() throws IOException {
    if (segment.parents() == null) {
      return 1;
    }
    allVectors = allVectors == null ? any.compare(segment.reader()).iterator() : allVectors;
    int from = firstChild(segment.parents(), partner);
    int count = 0;
    for (int doc = allVectors.docID() < from ? allVectors.advance(from) : allVectors.docID();
        doc < partner;
        doc = allVectors.nextDoc()) {
      count++;
    }
    return count;
  }
}
