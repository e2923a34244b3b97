package org.freshet.codec;

import java.util.Map;
import org.apache.lucene.index.CodecReader;
import org.apache.lucene.index.FieldInfo;
import org.freshet.Internal;
import org.freshet.stage.Stage;

/**
 * What one segment holds for one field. Internal.
 *
 * @param type its name in {@code index_options}
 * @param bytes the size of each part, as {@code KnnVectorsReader.getOffHeapByteSize} names them
 * @param quantizationError the root of the searched codes' squared errors over the vectors' squared
 *     norms, each summed over the stage
 */
@Internal
public record StageInfo(String type, Map<String, Long> bytes, float quantizationError) {
  /** The part that re-ranks. It is reported apart, because a search reads little of it. */
  public static final String RESIDUALS = Stage.RESIDUALS;

  /** The field's stage, or null if Freshet did not write any vectors of it in this segment. */
  public static StageInfo of(CodecReader segment, String field) {
    FreshetVectorsReader reader = FreshetVectorsReader.of(segment.getVectorReader(), field);
    Stage stage = reader == null ? null : reader.stage(field);
    return stage == null
        ? null
        : new StageInfo(
            reader.typeName(field),
            reader.getOffHeapByteSize(segment.getFieldInfos().fieldInfo(field)),
            stage.quantizationError());
  }

  /** The bytes of a field that its searches want in memory; 0 unless Freshet wrote it. */
  public static long hotBytes(CodecReader segment, FieldInfo field) {
    FreshetVectorsReader reader = FreshetVectorsReader.of(segment.getVectorReader(), field.name);
    Stage stage = reader == null ? null : reader.stage(field.name);
    if (stage == null) {
      return 0;
    }
    Map<String, Long> bytes = reader.getOffHeapByteSize(field);
    return stage.hotParts().stream().mapToLong(part -> bytes.getOrDefault(part, 0L)).sum();
  }
}
