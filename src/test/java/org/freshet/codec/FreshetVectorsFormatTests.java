package org.freshet.codec;

import java.io.IOException;
import java.util.Map;
import org.apache.lucene.codecs.Codec;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.index.CodecReader;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.tests.index.BaseKnnVectorsFormatTestCase;
import org.apache.lucene.tests.util.TestUtil;
import org.freshet.stage.ExactStage;
import org.freshet.stage.Stage;

/** Lucene's own test of a vectors format, under random options. It expects exact floats back. */
public class FreshetVectorsFormatTests extends BaseKnnVectorsFormatTestCase {
  private Codec codec;

  @Override
  protected Codec getCodec() {
    if (codec == null) {
      codec =
          TestUtil.alwaysKnnVectorsFormat(
              new FreshetVectorsFormat(RandomOptions.next(random(), true)));
    }
    return codec;
  }

  @Override
  protected boolean supportsFloatVectorFallback() {
    return false;
  }

  /** The inherited check allows a graph file only to readers of HNSW graphs. */
  @Override
  protected void assertOffHeapByteSize(LeafReader reader, String field) throws IOException {
    Map<String, Long> bytes =
        ((CodecReader) reader)
            .getVectorReader()
            .getOffHeapByteSize(reader.getFieldInfos().fieldInfo(field));
    if (bytes.containsKey("vex")) {
      assertTrue(bytes.values().stream().allMatch(size -> size > 0));
    } else {
      super.assertOffHeapByteSize(reader, field);
    }
    Stage stage =
        FreshetVectorsReader.of(((CodecReader) reader).getVectorReader(), field).stage(field);
    KnnVectorValues values = reader.getFloatVectorValues(field);
    values = values == null ? reader.getByteVectorValues(field) : values;
    assertEquals(values.size() > 0, stage != null);
    boolean floats = values instanceof FloatVectorValues;
    assertEquals(
        floats && stage != null && !(stage instanceof ExactStage), bytes.containsKey("veq"));
  }

  public void testRegisteredByName() {
    assertTrue(KnnVectorsFormat.forName("FreshetVectorsFormat") instanceof FreshetVectorsFormat);
  }
}
