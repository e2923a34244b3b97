package org.freshet.stage.plan;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.Arrays;
import org.apache.lucene.search.AbstractDocIdSetIterator;
import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.FixedBitSet;
import org.freshet.Internal;
import org.freshet.stage.Ordinals;

/**
 * The live documents of a segment that match a filter. It takes time and room by its own size, and
 * not by the segment's: few are kept as a list, and others as bits from the first to the last.
 * Under an index sort, the documents of a tenant or of a time window are one short stretch.
 */
@Internal
public final class DocSet extends AcceptDocs {
  /** Fewer than one document in so many are listed faster than bits are cleared and counted. */
  private static final int SPARSE = 128;

  private final int maxDoc;
  private final int size;

  /** Ascending; null if only the bits are known. */
  private final int[] docs;

  /** The document of the first bit. */
  private final int offset;

  /** Made from the list when they are first needed. */
  private FixedBitSet bits;

  private DocSet(int maxDoc, int size, int[] docs, int offset, FixedBitSet bits) {
    this.maxDoc = maxDoc;
    this.size = size;
    this.docs = docs;
    this.offset = offset;
    this.bits = bits;
  }

  /** Uses up an iterator. {@code liveDocs} is null if all are live. */
  public static DocSet of(DocIdSetIterator matches, Bits liveDocs, int maxDoc) throws IOException {
    long expected = matches.cost();
    int first = matches.nextDoc();
    if (first == NO_MORE_DOCS || expected < maxDoc / SPARSE) {
      int[] docs = new int[first == NO_MORE_DOCS ? 0 : (int) expected];
      int size = 0;
      for (int doc = first; doc != NO_MORE_DOCS; doc = matches.nextDoc()) {
        if (liveDocs == null || liveDocs.get(doc)) {
          docs = ArrayUtil.grow(docs, size + 1);
          docs[size++] = doc;
        }
      }
      return new DocSet(maxDoc, size, docs, size == 0 ? 0 : docs[0], null);
    }
    int offset = first & -Long.SIZE;
    FixedBitSet bits =
        new FixedBitSet(
            (int)
                Math.min(first - offset + Math.clamp(expected, 1, maxDoc), (long) maxDoc - offset));
    matches.intoBitSet(offset + bits.length(), bits, offset);
    if (matches.docID() != NO_MORE_DOCS) {
      long[] words = ArrayUtil.growExact(bits.getBits(), FixedBitSet.bits2words(maxDoc - offset));
      bits = new FixedBitSet(words, maxDoc - offset);
      matches.intoBitSet(maxDoc, bits, offset);
    }
    return of(bits, offset, liveDocs, maxDoc);
  }

  /**
   * Takes over bits that start at some document, and keeps those of a mask, unless that is null.
   */
  public static DocSet of(FixedBitSet bits, int offset, Bits mask, int maxDoc) {
    if (mask != null) {
      mask.applyMask(bits, offset);
    }
    return new DocSet(maxDoc, bits.cardinality(), null, offset, bits);
  }

  /** Of one that is not empty. */
  int first() {
    return docs != null ? docs[0] : offset + bits.nextSetBit(0);
  }

  int last() {
    return docs != null ? docs[size - 1] : offset + bits.prevSetBit(bits.length() - 1);
  }

  /** About the heap that it takes. */
  public long bytes() {
    return docs != null ? (long) Integer.BYTES * docs.length : bits.length() / Byte.SIZE;
  }

  @Override
  public int cost() {
    return size;
  }

  @Override
  public Bits bits() {
    return new Bits() {
      @Override
      public boolean get(int doc) {
        FixedBitSet own = bitSet();
        return doc >= offset && doc - offset < own.length() && own.get(doc - offset);
      }

      @Override
      public void applyMask(FixedBitSet other, int from) {
        FixedBitSet own = bitSet();
        int start = Math.clamp((long) offset - from, 0, other.length());
        int end = Math.clamp((long) offset + own.length() - from, start, other.length());
        if (start > 0) {
          other.clear(0, start);
        }
        if (end < other.length()) {
          other.clear(end, other.length());
        }
        if (end > start) {
          FixedBitSet.andRange(own, from + start - offset, other, start, end - start);
        }
      }

      @Override
      public int length() {
        return maxDoc;
      }
    };
  }

  private FixedBitSet bitSet() {
    if (bits == null) {
      bits = new FixedBitSet(size == 0 ? 0 : last() + 1 - offset);
      for (int i = 0; i < size; i++) {
        bits.set(docs[i] - offset);
      }
    }
    return bits;
  }

  /** The documents, a batch at a time. */
  Ordinals batches() {
    return docs != null ? new ListBatches() : new BitBatches();
  }

  private final class ListBatches implements Ordinals {
    private int next;

    @Override
    public int next(int[] batch) {
      int count = Math.min(batch.length, size - next);
      System.arraycopy(docs, next, batch, 0, count);
      next += count;
      return count;
    }
  }

  private final class BitBatches implements Ordinals {
    private final long[] words = bits.getBits();
    private int word = -1;
    private long rest;

    @Override
    public int next(int[] batch) {
      int at = word;
      long left = rest;
      int count = 0;
      while (count < batch.length && (left != 0 || at + 1 < words.length)) {
        if (left == 0) {
          left = words[++at];
        } else {
          batch[count++] = offset + at * Long.SIZE + Long.numberOfTrailingZeros(left);
          left &= left - 1;
        }
      }
      word = at;
      rest = left;
      return count;
    }
  }

  @Override
  public DocIdSetIterator iterator() {
    return new AbstractDocIdSetIterator() {
      private int place = -1;

      @Override
      public int nextDoc() {
        return doc == NO_MORE_DOCS ? doc : advance(doc + 1);
      }

      @Override
      public int advance(int target) {
        if (docs == null) {
          int from = Math.max(target - offset, 0);
          int next = from < bits.length() ? bits.nextSetBit(from) : NO_MORE_DOCS;
          doc = next == NO_MORE_DOCS ? next : offset + next;
        } else {
          if (++place < size && docs[place] < target) {
            int found = Arrays.binarySearch(docs, place, size, target);
            place = found < 0 ? -found - 1 : found;
          }
          doc = place < size ? docs[place] : NO_MORE_DOCS;
        }
        return doc;
      }

      @Override
      public long cost() {
        return size;
      }
    };
  }
}
