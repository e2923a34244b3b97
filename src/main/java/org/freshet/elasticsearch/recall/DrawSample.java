package org.freshet.elasticsearch.recall;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.FixedBitSet;
import org.apache.lucene.util.StringHelper;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.mapper.IdFieldMapper;
import org.freshet.elasticsearch.common.DenseField;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.common.job.Step;
import org.freshet.elasticsearch.common.job.StoredVectors;

/**
 * Asks each shard for the vectors of its next {@code count} documents in the order of sampling. Of
 * nested vectors it takes a document's first.
 */
record DrawSample(String field, Draw after, int count) implements Step<DrawSample.Answer> {
  static final String NAME = "draw";

  /** Any fixed number would do. Lucene's default changes with each start. */
  private static final int SEED = 0x5A3D_17E9;

  private static final int IDS_BETWEEN_CHECKS = 4096;

  /** The vectors, in no order. */
  record Answer(Map<Draw, float[]> vectors) implements Writeable {
    @Override
    public void writeTo(StreamOutput out) throws IOException {
      out.writeMap(vectors, StreamOutput::writeWriteable, StreamOutput::writeFloatArray);
    }
  }

  DrawSample(StreamInput in) throws IOException {
    this(in.readString(), new Draw(in), in.readVInt());
  }

  @Override
  public String wireName() {
    return NAME;
  }

  @Override
  public Optional<Answer> run(Shard shard) throws IOException {
    DenseField mapped = shard.denseField(field).orElse(null);
    if (mapped == null) {
      return Optional.empty();
    }
    StoredVectors stored = new StoredVectors(shard, mapped);
    int maxDoc = shard.searcher().getIndexReader().maxDoc();
    shard.reserve(maxDoc / Byte.SIZE + (long) count * stored.length() * Float.BYTES);
    FixedBitSet eligible = new FixedBitSet(maxDoc);
    stored.forEach((doc, _) -> eligible.set(doc));
    NavigableSet<Draw> first = new TreeSet<>();
    for (LeafReaderContext segment : shard.searcher().getLeafContexts()) {
      draw(shard, segment, eligible, first);
    }
    Map<Integer, Draw> byDoc = new HashMap<>();
    first.forEach(draw -> byDoc.put(draw.position().doc(), draw));
    // Rounding on the way to the disk can take a vector past what a query's length may be.
    boolean unit = Closeness.of(mapped) == Closeness.COSINE && !mapped.takesBytes();
    Map<Draw, float[]> vectors = new HashMap<>();
    stored.forEach(
        (doc, vector) -> {
          Draw draw = byDoc.get(doc);
          if (draw != null && !vectors.containsKey(draw)) {
            vectors.put(draw, unit ? Closeness.unit(vector.get()) : vector.get().clone());
          }
        });
    return Optional.of(new Answer(vectors));
  }

  /** Goes through the dictionary of ids, which costs far less than reading each stored one. */
  private void draw(
      Shard shard, LeafReaderContext segment, FixedBitSet eligible, NavigableSet<Draw> first)
      throws IOException {
    Terms terms = segment.reader().terms(IdFieldMapper.NAME);
    if (terms == null) {
      // Where ids are not indexed, the documents' numbers stand in for them.
      for (int doc = segment.docBase; doc < segment.docBase + segment.reader().maxDoc(); doc++) {
        if (eligible.get(doc)) {
          Position position = new Position(shard.key(), doc);
          offer(new Draw(lot(new BytesRef(shard.key().id() + "/" + doc)), position), first);
        }
      }
      return;
    }
    TermsEnum ids = terms.iterator();
    PostingsEnum docs = null;
    int seen = 0;
    for (BytesRef id = ids.next(); id != null; id = ids.next()) {
      if (seen++ % IDS_BETWEEN_CHECKS == 0) {
        shard.checkCancelled();
      }
      int lot = lot(id);
      if (lot < after.lot() || (first.size() == count && lot > first.last().lot())) {
        continue;
      }
      docs = ids.postings(docs, PostingsEnum.NONE);
      for (int doc = docs.nextDoc(); doc != NO_MORE_DOCS; doc = docs.nextDoc()) {
        if (eligible.get(segment.docBase + doc)) {
          offer(new Draw(lot, new Position(shard.key(), segment.docBase + doc)), first);
        }
      }
    }
  }

  private static int lot(BytesRef id) {
    return StringHelper.murmurhash3_x86_32(id, SEED);
  }

  private void offer(Draw draw, NavigableSet<Draw> first) {
    if (draw.compareTo(after) > 0 && first.add(draw) && first.size() > count) {
      first.removeLast();
    }
  }

  @Override
  public Answer readAnswer(StreamInput in) throws IOException {
    return new Answer(in.readMap(Draw::new, StreamInput::readFloatArray));
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeString(field);
    after.writeTo(out);
    out.writeVInt(count);
  }
}
