package org.freshet.stage.lists;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import org.apache.lucene.store.ByteBuffersDataOutput;
import org.apache.lucene.store.DataOutput;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.StringHelper;
import org.freshet.quantize.RandomRotation;
import org.freshet.quantize.SignBlock;
import org.freshet.stage.StageOutput;
import org.freshet.stage.store.StageInput;
import org.freshet.stage.store.Table;

/**
 * The centroids of some lists, as they are stored. It never changes, and is known by a hash of its
 * content. Each segment holds the one that it uses, so it stands alone, and a search ranks the
 * centroids once for all the segments that hold the same.
 *
 * @param id null in format version 1, where no two segments share one
 * @param blocks the centroids
 * @param centreBlocks the centres of their groups; null in format version 1
 */
record Codebook(Id id, Header header, Table blocks, Table centreBlocks) {
  /** The 128 bits of MurmurHash3. */
  record Id(long high, long low) {}

  /**
   * All of a codebook that is in the metadata.
   *
   * @param mean what the centroids are differences from
   * @param originIsMean whether the origin of the terms is that mean, and not zero
   * @param spreads for each centroid, the mean squared distance of the vectors that it was learnt
   *     from
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Header(
      boolean innerProduct,
      float[] mean,
      boolean originIsMean,
      Fit fit,
      Groups groups,
      float[] spreads,
      Rounding centroids,
      Rounding centres) {
    void write(DataOutput out) throws IOException {
      out.writeVInt(groups.blocksEach());
      StageOutput.writeFloats(out, mean);
      out.writeVInt(originIsMean ? 1 : 0);
      StageOutput.writeFloats(out, fit.reach(), fit.crowding());
      StageOutput.writeFloats(out, spreads);
      for (Rounding rounding : List.of(centroids, centres)) {
        out.writeVInt(rounding.layout.planes());
        StageOutput.writeFloats(out, rounding.squaredLengths);
      }
    }
  }

  /** What goes with the blocks of some {@link Centroids}. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Rounding(SignBlock layout, float[] squaredLengths) {
    static SignBlock readLayout(StageInput in, int dims) throws IOException {
      return new SignBlock(
          RandomRotation.padded(dims),
          in.readBounded("the number of planes", Centroids.MIN_PLANES, Centroids.MAX_PLANES),
          false);
    }

    Table readBlocks(StageInput in) throws IOException {
      return in.readTable(in.graph(), SignBlock.blocksFor(squaredLengths.length), layout.bytes());
    }

    private Centroids load(Table blocks) throws IOException {
      return Centroids.read(layout, squaredLengths, MemorySegment.ofArray(blocks.toBytes()));
    }
  }

  /** One whose tables are on the heap. */
  static Codebook of(Header header, byte[] blocks, byte[] centreBlocks) throws IOException {
    ByteBuffersDataOutput content = new ByteBuffersDataOutput();
    content.writeVInt(header.innerProduct ? 1 : 0);
    header.write(content);
    content.writeBytes(blocks);
    content.writeBytes(centreBlocks);
    long[] hash = StringHelper.murmurhash3_x64_128(new BytesRef(content.toArrayCopy()));
    return new Codebook(
        new Id(hash[0], hash[1]),
        header,
        Table.of(blocks, header.centroids.layout.bytes()),
        Table.of(centreBlocks, header.centres.layout.bytes()));
  }

  static Codebook read(StageInput in, int dims, boolean innerProduct, int lists)
      throws IOException {
    Id id = new Id(in.meta().readLong(), in.meta().readLong());
    Groups groups =
        new Groups(lists, in.readBounded("the size of a group", 1, SignBlock.blocksFor(lists)));
    Header header =
        new Header(
            innerProduct,
            in.readFloats(dims),
            in.readBounded("the kind of origin", 0, 1) == 1,
            new Fit(in.readFloat(), in.readFloat()),
            groups,
            in.readFloats(lists),
            new Rounding(Rounding.readLayout(in, dims), in.readFloats(lists)),
            new Rounding(Rounding.readLayout(in, dims), in.readFloats(groups.count())));
    return new Codebook(id, header, header.centroids.readBlocks(in), header.centres.readBlocks(in));
  }

  void write(StageOutput out) throws IOException {
    out.meta().writeLong(id.high);
    out.meta().writeLong(id.low);
    header.write(out.meta());
    for (Table table : List.of(blocks, centreBlocks)) {
      Table.start(out.graph(), out.meta());
      out.graph().copyBytes(table.input(), table.bytes());
    }
  }

  /**
   * A copy on the heap, which outlives its segment. It is null if the blocks are damaged: a new
   * segment's checksum must not vouch for them.
   */
  Codebook verifiedCopy() throws IOException {
    Codebook copy = of(header, blocks.toBytes(), centreBlocks.toBytes());
    return copy.id.equals(id) ? copy : null;
  }

  /** The centroids as a writer needs them. */
  CentroidIndex load() throws IOException {
    return new CentroidIndex(
        header.centroids.load(blocks), header.groups, header.centres.load(centreBlocks));
  }

  int lists() {
    return header.spreads.length;
  }

  /** The origin of the terms; see {@link StoredLists}. */
  float[] origin() {
    return header.originIsMean ? header.mean : new float[header.mean.length];
  }

  boolean isOfVersion1() {
    return id == null;
  }

  /** Whether the other has the same centroids. */
  boolean isSameAs(Codebook other) {
    return !isOfVersion1() && id.equals(other.id);
  }

  long bytes() {
    return blocks.bytes() + (centreBlocks == null ? 0 : centreBlocks.bytes());
  }
}
