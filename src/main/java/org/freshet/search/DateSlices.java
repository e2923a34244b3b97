package org.freshet.search;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;
import java.util.SplittableRandom;
import java.util.WeakHashMap;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.join.BitSetProducer;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.FixedBitSet;
import org.freshet.quantize.TrainingSample;
import org.freshet.stage.plan.DocSet;

/**
 * Divides the vectors of a segment by date into slices of about equal size, in a byte for each
 * document. That bounds a vector's {@link Decay} without reading its date, and finds the freshest
 * without an index. It is made once, and kept for as long as the segment is. Immutable.
 */
final class DateSlices {
  /** Numbers for the slices, of which the last two are special. */
  static final int NUMBERS = 1 << Byte.SIZE;

  /** Holds the documents with no date or with several. */
  static final int UNDATED = NUMBERS - 2;

  private static final int NO_VECTOR = NUMBERS - 1;

  /** So many dates are sampled for each slice. */
  private static final int SAMPLED = 16;

  private record Key(
      String vectors, String dates, OptionalLong generation, BitSetProducer holders) {}

  private static final Map<IndexReader.CacheKey, Map<Key, DateSlices>> KEPT =
      Collections.synchronizedMap(new WeakHashMap<>());

  private final byte[] sliceOf;

  /** For each 64 documents, the least and the greatest slice of their vectors. */
  private final byte[] leastOfWord;

  private final byte[] greatestOfWord;
  private final long[] earliest;
  private final long[] latest;
  private final int[] sizes = new int[NUMBERS];

  /** Those of a segment that has the target's field. */
  static DateSlices of(LeafReaderContext segment, Target target, Decay decay) throws IOException {
    DocDates dates = new DocDates(segment, decay.field(), decay.holders());
    IndexReader.CacheHelper core = segment.reader().getCoreCacheHelper();
    Map<Key, DateSlices> kept =
        core == null ? new HashMap<>() : KEPT.computeIfAbsent(core.getKey(), _ -> new HashMap<>());
    Key key = new Key(target.field, decay.field(), dates.generation(), decay.holders());
    synchronized (kept) {
      if (!kept.containsKey(key)) {
        Comparison vectors = target.compare(segment.reader());
        DocIdSetIterator docs = vectors == null ? DocIdSetIterator.empty() : vectors.iterator();
        // Updated doc values leave those of earlier generations behind.
        kept.keySet()
            .removeIf(
                old ->
                    old.dates.equals(key.dates)
                        && old.generation.isPresent()
                        && key.generation.isPresent()
                        && !old.generation.equals(key.generation));
        kept.put(key, new DateSlices(segment.reader().maxDoc(), docs, dates));
      }
      return kept.get(key);
    }
  }

  private DateSlices(int maxDoc, DocIdSetIterator vectors, DocDates dates) throws IOException {
    long[] starts = starts(maxDoc, dates);
    this.sliceOf = new byte[maxDoc];
    this.leastOfWord = new byte[FixedBitSet.bits2words(maxDoc)];
    this.greatestOfWord = new byte[leastOfWord.length];
    this.earliest = starts.clone();
    this.latest = starts.clone();
    Arrays.fill(sliceOf, (byte) NO_VECTOR);
    Arrays.fill(leastOfWord, (byte) NO_VECTOR);
    for (int doc = vectors.nextDoc(); doc != NO_MORE_DOCS; doc = vectors.nextDoc()) {
      int slice = UNDATED;
      if (dates.moveTo(doc) == 1 && starts.length > 0) {
        int found = Arrays.binarySearch(starts, dates.get(0));
        slice = found >= 0 ? found : Math.max(-found - 2, 0);
        earliest[slice] = Math.min(earliest[slice], dates.get(0));
        latest[slice] = Math.max(latest[slice], dates.get(0));
      }
      sliceOf[doc] = (byte) slice;
      sizes[slice]++;
      int word = doc / Long.SIZE;
      leastOfWord[word] = (byte) Math.min(Byte.toUnsignedInt(leastOfWord[word]), slice);
      greatestOfWord[word] = (byte) Math.max(Byte.toUnsignedInt(greatestOfWord[word]), slice);
    }
  }

  /** The ascending dates at which the slices start. */
  private static long[] starts(int maxDoc, DocDates dates) throws IOException {
    int wanted = Math.clamp(maxDoc / Long.SIZE, 1, UNDATED);
    LongStream.Builder sample = LongStream.builder();
    for (int doc :
        TrainingSample.spread(
            maxDoc, Math.min(maxDoc, SAMPLED * wanted), new SplittableRandom(maxDoc))) {
      if (dates.moveTo(doc) > 0) {
        sample.add(dates.get(0));
      }
    }
    long[] sorted = sample.build().sorted().toArray();
    return IntStream.range(0, sorted.length == 0 ? 0 : wanted)
        .mapToLong(slice -> sorted[slice * sorted.length / wanted])
        .distinct()
        .toArray();
  }

  /** How many slices have dates. They ascend. */
  int count() {
    return earliest.length;
  }

  long earliest(int slice) {
    return earliest[slice];
  }

  long latest(int slice) {
    return latest[slice];
  }

  /** How many vectors a slice has, deleted or not. */
  int size(int slice) {
    return sizes[slice];
  }

  int sliceOf(int doc) {
    return Byte.toUnsignedInt(sliceOf[doc]);
  }

  /** The documents of some slices that a mask, or null, lets through; and some without a vector. */
  DocSet docs(boolean[] chosen, Bits mask) {
    int[] chosenBefore = new int[NUMBERS + 1];
    for (int slice = 0; slice < NUMBERS; slice++) {
      chosenBefore[slice + 1] = chosenBefore[slice] + (chosen[slice] ? 1 : 0);
    }
    FixedBitSet docs = new FixedBitSet(sliceOf.length);
    long[] words = docs.getBits();
    for (int word = 0; word < words.length; word++) {
      int least = Byte.toUnsignedInt(leastOfWord[word]);
      int greatest = Byte.toUnsignedInt(greatestOfWord[word]);
      int among = chosenBefore[greatest + 1] - chosenBefore[least];
      if (among > 0) {
        int count = Math.min(Long.SIZE, sliceOf.length - word * Long.SIZE);
        words[word] =
            among > greatest - least ? -1L >>> (Long.SIZE - count) : chosenOf(word, count, chosen);
      }
    }
    return DocSet.of(docs, 0, mask, sliceOf.length);
  }

  private long chosenOf(int word, int count, boolean[] chosen) {
    long bits = 0;
    for (int bit = 0; bit < count; bit++) {
      bits |= (chosen[sliceOf(word * Long.SIZE + bit)] ? 1L : 0L) << bit;
    }
    return bits;
  }
}
