package org.freshet.codec;

import java.io.IOException;
import java.util.Map;
import org.apache.lucene.codecs.Codec;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.KnnByteVectorField;
import org.apache.lucene.index.CodecReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.VectorEncoding;
import org.apache.lucene.store.Directory;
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
  protected VectorEncoding randomVectorEncoding() {
    return VectorEncoding.FLOAT32;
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
    assertEquals(reader.getFloatVectorValues(field).size() > 0, stage != null);
    assertEquals(stage != null && !(stage instanceof ExactStage), bytes.containsKey("veq"));
  }

  public void testRegisteredByName() {
    assertTrue(KnnVectorsFormat.forName("FreshetVectorsFormat") instanceof FreshetVectorsFormat);
  }

  public void testByteVectorsAreRefusedByName() throws IOException {
    try (Directory directory = newDirectory();
        IndexWriter writer = new IndexWriter(directory, newIndexWriterConfig())) {
      Document document = new Document();
      document.add(new KnnByteVectorField("bytes", new byte[4]));
      assertEquals(
          "field [bytes] has byte vectors, but Freshet indexes only float vectors",
          expectThrows(IllegalArgumentException.class, () -> writer.addDocument(document))
              .getMessage());
    }
  }

  @Override
  public void testMergingWithDifferentByteKnnFields() {
    skipBytes();
  }

  @Override
  public void testWriterByteVectorRamEstimate() {
    skipBytes();
  }

  @Override
  public void testByteVectorScorerIteration() {
    skipBytes();
  }

  @Override
  public void testEmptyByteVectorData() {
    skipBytes();
  }

  @Override
  public void testSortedIndexBytes() {
    skipBytes();
  }

  @Override
  public void testRandomBytes() {
    skipBytes();
  }

  @Override
  public void testMismatchedFields() {
    skipBytes();
  }

  private static void skipBytes() {
    assumeTrue("uses byte vectors, which are quantized already and which Freshet refuses", false);
  }
}
