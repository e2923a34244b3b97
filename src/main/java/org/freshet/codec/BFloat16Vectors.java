package org.freshet.codec;

import java.io.IOException;
import org.apache.lucene.codecs.lucene95.HasIndexSlice;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.store.DataOutput;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.store.IndexOutput;
import org.apache.lucene.util.BitUtil;
import org.freshet.quantize.Elements;
import org.freshet.stage.store.DocMap;
import org.freshet.stage.store.Table;

/** Vectors that are stored in two bytes a dimension. */
final class BFloat16Vectors extends DerivedVectors implements HasIndexSlice {
  private final DocMap docMap;
  private final Table table;
  private final IndexInput rows;
  private final byte[] row;
  private final float[] vector;

  BFloat16Vectors(DocMap docMap, Table table) throws IOException {
    super(docMap.open());
    this.docMap = docMap;
    this.table = table;
    this.rows = table.input();
    this.row = new byte[table.rowBytes()];
    this.vector = new float[dimension()];
  }

  /** Writes a table of vectors, and its reference. */
  static void write(FloatVectorValues vectors, IndexOutput file, DataOutput meta)
      throws IOException {
    Table.start(file, meta);
    byte[] row = new byte[vectors.dimension() * Short.BYTES];
    for (int ord = 0; ord < vectors.size(); ord++) {
      float[] vector = vectors.vectorValue(ord);
      for (int dim = 0; dim < vector.length; dim++) {
        BitUtil.VH_LE_SHORT.set(row, dim * Short.BYTES, Elements.toBFloat16(vector[dim]));
      }
      file.writeBytes(row, row.length);
    }
    Table.end(file);
  }

  @Override
  public float[] vectorValue(int ord) throws IOException {
    rows.seek((long) ord * row.length);
    rows.readBytes(row, 0, row.length);
    for (int dim = 0; dim < vector.length; dim++) {
      vector[dim] = Elements.fromBFloat16((short) BitUtil.VH_LE_SHORT.get(row, dim * Short.BYTES));
    }
    return vector;
  }

  @Override
  public int getVectorByteLength() {
    return row.length;
  }

  @Override
  public IndexInput getSlice() {
    return rows;
  }

  @Override
  public FloatVectorValues copy() throws IOException {
    return new BFloat16Vectors(docMap, table);
  }
}
