package org.freshet.stage.store;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.SegmentInfo;
import org.apache.lucene.store.DataInput;
import org.apache.lucene.store.IndexInput;
import org.freshet.Internal;
import org.freshet.quantize.Geometry;

/**
 * What an index type is given to open one stage.
 *
 * @param version the segment's {@link FormatVersion}
 * @param size the number of vectors, at least one
 * @param raw null if the segment has no raw vectors
 * @param meta stands at the stage's own metadata
 * @param onClose takes what has to be closed with the segment
 */
@Internal
public record StageInput(
    int version,
    SegmentInfo segment,
    FieldInfo field,
    int size,
    RawVectors raw,
    DataInput meta,
    IndexInput codes,
    IndexInput graph,
    Consumer<Closeable> onClose) {
  /** The geometries, by their stored numbers. */
  public static final List<Geometry> GEOMETRIES =
      List.of(Geometry.EUCLIDEAN, Geometry.SPHERE, Geometry.INNER_PRODUCT);

  /** The same with raw vectors. */
  public StageInput with(RawVectors vectors) {
    return new StageInput(version, segment, field, size, vectors, meta, codes, graph, onClose);
  }

  /** Whether its lists are those of format version 2 or later. */
  public boolean sharesCentroids() {
    return version >= FormatVersion.SHARED_CENTROIDS;
  }

  /** Reads the number of a geometry. */
  public Geometry readGeometry() throws IOException {
    return readOneOf("the geometry", GEOMETRIES);
  }

  /** Reads a vint that sizes an allocation or indexes an array, and so must be checked at once. */
  public int readBounded(String what, int min, int max) throws IOException {
    int value = meta.readVInt();
    if (value < min || value > max) {
      throw corrupt(what + " is " + value + ", not between " + min + " and " + max);
    }
    return value;
  }

  /** Reads a vint that stands for one of {@code values}. */
  public <T> T readOneOf(String what, List<T> values) throws IOException {
    return values.get(readBounded(what, 0, values.size() - 1));
  }

  public float readFloat() throws IOException {
    return Float.intBitsToFloat(meta.readInt());
  }

  public float[] readFloats(int count) throws IOException {
    float[] values = new float[count];
    meta.readFloats(values, 0, count);
    return values;
  }

  /** Reads a reference to a table in {@code file}. */
  public Table readTable(IndexInput file, int rowBytes) throws IOException {
    return readTable(file, size, rowBytes);
  }

  /** The same for a table that does not have a row for each vector. */
  public Table readTable(IndexInput file, int rows, int rowBytes) throws IOException {
    long offset = meta.readVLong();
    if (offset > file.length() - Table.length(rows, rowBytes)) {
      throw corrupt("a table at " + offset + " ends beyond " + file);
    }
    Residency.Part part = file.equals(graph) ? Residency.Part.INDEX : Residency.Part.VECTORS;
    return Table.open(file, offset, rows, rowBytes, Residency.of(segment.dir, part));
  }

  public CorruptIndexException corrupt(String problem) {
    return new CorruptIndexException("field [" + field.name + "]: " + problem, meta);
  }
}
