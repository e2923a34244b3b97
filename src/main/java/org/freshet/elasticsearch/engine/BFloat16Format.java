package org.freshet.elasticsearch.engine;

import java.io.IOException;
import org.apache.lucene.codecs.KnnFieldVectorsWriter;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.codecs.KnnVectorsReader;
import org.apache.lucene.codecs.KnnVectorsWriter;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.MergeState;
import org.apache.lucene.index.SegmentReadState;
import org.apache.lucene.index.SegmentWriteState;
import org.apache.lucene.index.Sorter;
import org.apache.lucene.util.IORunnable;
import org.elasticsearch.index.codec.vectors.BFloat16;

/**
 * Rounds new vectors to bfloat16 on their way into a format of floats. The stock formats round them
 * as they store them, so a field has the same values whoever has written a segment.
 */
final class BFloat16Format extends KnnVectorsFormat {
  private final KnnVectorsFormat floats;

  /** Under the same name, that format reads the segments by itself. */
  BFloat16Format(KnnVectorsFormat floats) {
    super(floats.getName());
    this.floats = floats;
  }

  @Override
  public KnnVectorsWriter fieldsWriter(SegmentWriteState state) throws IOException {
    return new Writer(floats.fieldsWriter(state));
  }

  @Override
  public KnnVectorsReader fieldsReader(SegmentReadState state) throws IOException {
    return floats.fieldsReader(state);
  }

  @Override
  public int getMaxDimensions(String field) {
    return floats.getMaxDimensions(field);
  }

  private static final class Writer extends KnnVectorsWriter {
    private final KnnVectorsWriter in;

    Writer(KnnVectorsWriter in) {
      this.in = in;
    }

    @Override
    public KnnFieldVectorsWriter<float[]> addField(FieldInfo field) throws IOException {
      @SuppressWarnings("unchecked") // The format takes nothing but floats.
      KnnFieldVectorsWriter<float[]> vectors = (KnnFieldVectorsWriter<float[]>) in.addField(field);
      return new KnnFieldVectorsWriter<>() {
        @Override
        public void addValue(int doc, float[] vector) throws IOException {
          vectors.addValue(doc, copyValue(vector));
        }

        @Override
        public float[] copyValue(float[] vector) {
          float[] rounded = new float[vector.length];
          for (int dim = 0; dim < rounded.length; dim++) {
            rounded[dim] = BFloat16.truncateToBFloat16(vector[dim]);
          }
          return rounded;
        }

        @Override
        public long ramBytesUsed() {
          return vectors.ramBytesUsed();
        }
      };
    }

    @Override
    public void flush(int maxDoc, Sorter.DocMap sortMap) throws IOException {
      in.flush(maxDoc, sortMap);
    }

    @Override
    public IORunnable mergeOneField(FieldInfo field, MergeState merge) throws IOException {
      return in.mergeOneField(field, merge);
    }

    @Override
    public void finish() throws IOException {
      in.finish();
    }

    @Override
    public long ramBytesUsed() {
      return in.ramBytesUsed();
    }

    @Override
    public void close() throws IOException {
      in.close();
    }
  }
}
