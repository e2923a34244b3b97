package org.freshet.stage.store;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.List;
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

  /** Where files are not mapped, a table up to this size can be worth its room on the heap. */
  private static final int MAX_HEAP_BYTES = 16 << 20;

  private final IndexInput slice;

  /** Where it starts in its file. */
  private final long offset;

  private final int rowBytes;

  /** Null if the file is not mapped, or the table spans two of its mappings. */
  private final MemorySegment memory;

  private final Residency residency;

  /** What {@link #rowsInMemory} has made. */
  private volatile Table kept;

  private Table(
      IndexInput slice, long offset, int rowBytes, MemorySegment memory, Residency residency) {
    this.offset = offset;
    this.residency = residency;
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

  static Table open(IndexInput file, long offset, int rows, int rowBytes, Residency residency)
      throws IOException {
    IndexInput slice = file.slice("table", offset, length(rows, rowBytes));
    return new Table(slice, offset, rowBytes, mappingOf(slice), residency);
  }

  /** The same table, read through another input of its file. */
  public Table in(IndexInput file) throws IOException {
    IndexInput other = file.slice("table", offset, bytes());
    return new Table(other, offset, rowBytes, mappingOf(other), residency);
  }

  /** A table on the heap. Its bytes end with {@link Rows#SLACK}. */
  public static Table of(byte[] bytes, int rowBytes) {
    ByteBuffersDataInput content = new ByteBuffersDataInput(List.of(ByteBuffer.wrap(bytes)));
    return new Table(
        new ByteBuffersIndexInput(content, "table"),
        0,
        rowBytes,
        MemorySegment.ofArray(bytes),
        new Residency());
  }

  /**
   * The rows under one thread's view of raw vectors. They have no slack, and are only for hints.
   */
  static Rows hintsFor(IndexInput slice, int rowBytes, Residency residency) throws IOException {
    return new Table(slice, 0, rowBytes, mappingOf(slice), residency).rowsOver(slice);
  }

  private static MemorySegment mappingOf(IndexInput slice) throws IOException {
    return FilterIndexInput.unwrap(slice) instanceof MemorySegmentAccessInput mapped
        ? mapped.segmentSliceOrNull(0, slice.length())
        : null;
  }

  /** This table, or a copy on the heap if it is small and not mapped. */
  Table inMemory() throws IOException {
    if (memory != null || bytes() > MAX_HEAP_BYTES) {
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
    return rowsOver(memory == null ? slice.clone() : slice);
  }

  /** The same for a table of which every search reads much. It is not copied for each. */
  public Rows rowsInMemory() throws IOException {
    Table table = kept;
    if (table == null) {
      table = inMemory();
      kept = table;
    }
    return table.rows();
  }

  private Rows rowsOver(IndexInput input) {
    if (memory == null) {
      return new CopiedRows(input, rowBytes);
    }
    ReadAhead.Cache cache =
        (start, length) -> !memory.isMapped() || memory.asSlice(start, length).isLoaded();
    ReadAhead.Disk disk = (start, length) -> input.clone().prefetch(start, length);
    return new MappedRows(memory, rowBytes, new ReadAhead(bytes(), cache, disk, residency));
  }
}
