package org.freshet.stage.store;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.List;
import org.apache.lucene.codecs.lucene95.HasIndexSlice;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.store.ByteBuffersDataInput;
import org.apache.lucene.store.ByteBuffersIndexInput;
import org.apache.lucene.store.DataOutput;
import org.apache.lucene.store.FilterIndexInput;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.store.IndexOutput;
import org.apache.lucene.store.MemorySegmentAccessInput;
import org.apache.lucene.store.RandomAccessInput;
import org.apache.lucene.util.packed.PackedInts;
import org.freshet.Internal;
import org.freshet.quantize.Rows;

/** A stretch of a file with one fixed-size row for each ordinal. Safe for many threads. */
@Internal
public final class Table {
  private static final int ALIGNMENT = 64;

  private final IndexInput slice;
  private final int rowBytes;

  /** Null if the file is not mapped, or the table spans two of its mappings. */
  private final MemorySegment memory;

  private Table(IndexInput slice, int rowBytes, MemorySegment memory) {
    this.slice = slice;
    this.rowBytes = rowBytes;
    this.memory = memory;
  }

  /** Moves {@code file} to where a table can start, and writes the reference to {@code meta}. */
  public static void start(IndexOutput file, DataOutput meta) throws IOException {
    meta.writeVLong(file.alignFilePointer(ALIGNMENT));
  }

  /** To be called after the last row. */
  public static void end(DataOutput file) throws IOException {
    file.writeBytes(new byte[Rows.SLACK], Rows.SLACK);
  }

  /** The fewest whole bytes that hold any ordinal of a stage of this size. */
  public static int ordBytes(int size) {
    return Math.ceilDiv(PackedInts.bitsRequired(size - 1), Byte.SIZE);
  }

  /** Picks an ordinal of so many bytes out of the int that starts with it. */
  public static int ordMask(int ordBytes) {
    return -1 >>> (Integer.SIZE - Byte.SIZE * ordBytes);
  }

  static long length(int rows, int rowBytes) {
    return (long) rows * rowBytes + Rows.SLACK;
  }

  static Table open(IndexInput file, long offset, int rows, int rowBytes) throws IOException {
    IndexInput slice = file.slice("table", offset, length(rows, rowBytes));
    return new Table(slice, rowBytes, mappingOf(slice));
  }

  /** A table on the heap. Its bytes end with {@link Rows#SLACK}. */
  public static Table of(byte[] bytes, int rowBytes) {
    ByteBuffersDataInput content = new ByteBuffersDataInput(List.of(ByteBuffer.wrap(bytes)));
    return new Table(
        new ByteBuffersIndexInput(content, "table"), rowBytes, MemorySegment.ofArray(bytes));
  }

  /** The rows of raw vectors, for hints; null unless they are mapped. They have no slack. */
  public static Rows rowsOf(FloatVectorValues vectors) throws IOException {
    MemorySegment memory =
        vectors instanceof HasIndexSlice stored ? mappingOf(stored.getSlice()) : null;
    return memory == null ? null : new MappedRows(memory, vectors.getVectorByteLength());
  }

  private static MemorySegment mappingOf(IndexInput slice) throws IOException {
    return FilterIndexInput.unwrap(slice) instanceof MemorySegmentAccessInput mapped
        ? mapped.segmentSliceOrNull(0, slice.length())
        : null;
  }

  /** This table, or a copy on the heap if it is not mapped and has at most {@code maxBytes}. */
  Table inMemory(int maxBytes) throws IOException {
    if (memory != null || bytes() > maxBytes) {
      return this;
    }
    return of(toBytes(), rowBytes);
  }

  /** A copy of the rows and their slack. */
  public byte[] toBytes() throws IOException {
    byte[] copy = new byte[Math.toIntExact(bytes())];
    input().readBytes(copy, 0, copy.length);
    return copy;
  }

  public long bytes() {
    return slice.length();
  }

  public int rowBytes() {
    return rowBytes;
  }

  /** The rows as a stream, for one thread. */
  public IndexInput input() {
    return slice.clone();
  }

  /** The rows as bytes, for one thread. */
  public RandomAccessInput randomAccess() throws IOException {
    return slice.clone().randomAccessSlice(0, slice.length());
  }

  /** A view for one thread. */
  public Rows rows() {
    return memory == null
        ? new CopiedRows(slice.clone(), rowBytes)
        : new MappedRows(memory, rowBytes);
  }
}
