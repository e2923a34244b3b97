package org.freshet.stage.lists;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.store.ByteBuffersDataOutput;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.util.ArrayUtil;
import org.freshet.inverted.Postings;
import org.freshet.quantize.Rows;
import org.freshet.quantize.SignBlock;
import org.freshet.stage.StageOutput;
import org.freshet.stage.store.ScratchTable;
import org.freshet.stage.store.Table;

/**
 * Writes {@link StoredLists}. It copies the codes of the sources that have the same codebook, and
 * assigns and codes all other vectors.
 */
final class ListWriter {
  /** Vectors that the workers code between two writes. */
  private static final int BATCH = 2048;

  private final FloatVectorValues vectors;
  private final StageOutput out;
  private final Codebook codebook;
  private final CentroidIndex index;
  private final SignBlock layout;
  private final SignRow row;
  private final List<ListSource> kept;
  private final List<Rows> keptBlocks;

  /** The ordinals that are coded anew. Each has two rows in turn. */
  private final int[] fresh;

  private final long[] offset = new long[1];

  /** The codes of one list: each as its ordinal and its number, and by number where it is. */
  private long[] order = new long[0];

  private int[] sourceOf = new int[0];
  private int[] placeOf = new int[0];
  private int count;

  ListWriter(
      FloatVectorValues vectors,
      CodebookChoice.Chosen chosen,
      List<ListSource> sources,
      StageOutput out) {
    this.vectors = vectors;
    this.out = out;
    this.codebook = chosen.codebook();
    this.index = chosen.index();
    this.layout = StoredLists.codeLayout(vectors.dimension());
    this.row = new SignRow(layout, codebook.lists());
    this.kept = ListSource.under(codebook, sources);
    this.keptBlocks = kept.stream().map(source -> source.lists().codes().rows()).toList();
    this.fresh = ListSource.freshOrds(kept, vectors.size());
  }

  /** Writes the lists, and if it is asked to, each vector's first code in a row of its own too. */
  void write(boolean withRows) throws IOException {
    out.meta().writeVInt(codebook.lists());
    codebook.write(out);
    try (ScratchTable rows = new ScratchTable(out.state(), row.bytes())) {
      Postings postings = encode(rows);
      Table coded = rows.finish();
      writeLists(postings, coded.rows());
      if (withRows) {
        writeRows(coded.input());
      }
    }
  }

  /** Returns the rows by list. One list more than there are has those that are not used. */
  private Postings encode(ScratchTable rows) throws IOException {
    int[] listOf = new int[Math.multiplyExact(2, fresh.length)];
    SignEncoder[] encoders = new SignEncoder[out.workers().count()];
    byte[][] batch = new byte[2 * Math.min(fresh.length, BATCH)][row.bytes()];
    for (int start = 0; start < fresh.length; start += BATCH) {
      int first = start;
      int size = Math.min(fresh.length - start, BATCH);
      out.workers()
          .forEach(
              0,
              size,
              (worker, i) -> {
                if (encoders[worker] == null) {
                  encoders[worker] = new SignEncoder(vectors, codebook, index);
                }
                int own = 2 * (first + i);
                listOf[own] = encoders[worker].encodeFirst(fresh[first + i], batch[2 * i]);
                int second = encoders[worker].encodeSecond(batch[2 * i + 1]);
                listOf[own + 1] = second < 0 ? codebook.lists() : second;
              });
      for (int i = 0; i < 2 * size; i++) {
        rows.add(batch[i]);
      }
    }
    return Postings.of(listOf, codebook.lists() + 1);
  }

  private void writeLists(Postings postings, Rows rows) throws IOException {
    // The reference to the table follows the sizes, which are not known yet.
    ByteBuffersDataOutput reference = new ByteBuffersDataOutput();
    Table.start(out.graph(), reference);
    BlockWriter blocks = new BlockWriter(layout, out.graph());
    float[] factors = new float[codebook.lists()];
    for (int list = 0; list < codebook.lists(); list++) {
      out.workers().checkAborted().run();
      count = 0;
      for (int source = 0; source < kept.size(); source++) {
        gatherKept(source, list);
      }
      for (int i = postings.starts()[list]; i < postings.starts()[list + 1]; i++) {
        gather(fresh[postings.ords()[i] / 2], -1, postings.ords()[i]);
      }
      out.meta().writeVInt(count);
      writeGathered(blocks, rows);
      factors[list] = blocks.greatestFactor();
    }
    blocks.finish();
    Table.end(out.graph());
    if (codebook.header().innerProduct()) {
      out.writeFloats(factors);
    }
    reference.copyTo(out.meta());
  }

  private void writeRows(IndexInput coded) throws IOException {
    // By ordinal: its place among the vectors of all kept sources.
    int[] places = new int[vectors.size()];
    NavigableMap<Integer, IndexInput> tables = new TreeMap<>();
    int all = 0;
    for (ListSource source : kept) {
      tables.put(all, source.lists().rows().input());
      for (int ord : source.source().newOrds()) {
        if (ord >= 0) {
          places[ord] = all;
        }
        all = Math.incrementExact(all);
      }
    }
    Table.start(out.graph(), out.meta());
    byte[] bytes = new byte[row.bytes()];
    for (int ord = 0, next = 0; ord < places.length; ord++) {
      out.workers().checkAborted().run();
      IndexInput from = coded;
      if (next < fresh.length && fresh[next] == ord) {
        from.seek(2L * next++ * bytes.length);
      } else {
        Map.Entry<Integer, IndexInput> table = tables.floorEntry(places[ord]);
        from = table.getValue();
        from.seek((long) (places[ord] - table.getKey()) * bytes.length);
      }
      from.readBytes(bytes, 0, bytes.length);
      out.graph().writeBytes(bytes, bytes.length);
    }
    Table.end(out.graph());
  }

  private void gatherKept(int source, int list) throws IOException {
    Pieces pieces = kept.get(source).lists().pieces();
    int[] newOrds = kept.get(source).source().newOrds();
    int end = pieces.start(list) + pieces.size(list);
    for (int place = pieces.start(list); place < end; place++) {
      MemorySegment memory = keptBlocks.get(source).fetchRun(place / SignBlock.CODES, 1, offset);
      long at = offset[0] + layout.ordsAt() + (long) (place % SignBlock.CODES) * Integer.BYTES;
      int ord = newOrds[memory.get(Rows.INT, at)];
      if (ord >= 0) {
        gather(ord, source, place);
      }
    }
  }

  /** Takes a code by its place in a kept source, or with -1 by its row. */
  private void gather(int ord, int source, int place) {
    order = ArrayUtil.grow(order, count + 1);
    sourceOf = ArrayUtil.grow(sourceOf, count + 1);
    placeOf = ArrayUtil.grow(placeOf, count + 1);
    order[count] = ((long) ord << 32) | count;
    sourceOf[count] = source;
    placeOf[count++] = place;
  }

  private void writeGathered(BlockWriter blocks, Rows rows) throws IOException {
    Arrays.sort(order, 0, count);
    blocks.startList(count);
    for (int i = 0; i < count; i++) {
      int ord = (int) (order[i] >> 32);
      int source = sourceOf[(int) order[i]];
      int place = placeOf[(int) order[i]];
      if (source < 0) {
        MemorySegment memory = rows.fetchRun(place, 1, offset);
        blocks.add(memory, offset[0], ord);
      } else {
        MemorySegment memory = keptBlocks.get(source).fetchRun(place / SignBlock.CODES, 1, offset);
        blocks.copy(memory, offset[0], place % SignBlock.CODES, ord);
      }
    }
  }
}
