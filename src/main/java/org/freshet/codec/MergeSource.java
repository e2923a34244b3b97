package org.freshet.codec;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.index.MergeState;

/**
 * A stage that is being merged away, from which an index type may take what it can use.
 *
 * @param newOrds for each of its ordinals that in the merged stage, or -1 if it was deleted
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and too large to copy.
record MergeSource(Stage stage, int[] newOrds) {
  /** The field's stages in those of the merging segments that Freshet wrote. */
  static List<MergeSource> all(MergeState merge, FieldInfo field, FloatVectorValues merged)
      throws IOException {
    int[] docToOrd = new int[merge.segmentInfo.maxDoc()];
    for (int ord = 0; ord < merged.size(); ord++) {
      docToOrd[merged.ordToDoc(ord)] = ord;
    }
    List<MergeSource> sources = new ArrayList<>();
    for (int i = 0; i < merge.knnVectorsReaders.length; i++) {
      FreshetVectorsReader freshet =
          FreshetVectorsReader.of(merge.knnVectorsReaders[i], field.name);
      if (freshet != null && freshet.stage(field.name) != null) {
        FloatVectorValues vectors = freshet.getFloatVectorValues(field.name);
        int[] newOrds = new int[vectors.size()];
        KnnVectorValues.DocIndexIterator docs = vectors.iterator();
        for (int doc = docs.nextDoc(); doc != NO_MORE_DOCS; doc = docs.nextDoc()) {
          int newDoc = merge.docMaps[i].get(doc);
          newOrds[docs.index()] = newDoc < 0 ? -1 : docToOrd[newDoc];
        }
        sources.add(new MergeSource(freshet.stage(field.name), newOrds));
      }
    }
    return sources;
  }

  /** How many of its vectors are not deleted. */
  int live() {
    return (int) Arrays.stream(newOrds).filter(ord -> ord >= 0).count();
  }

  /** For each of the {@code size} merged ordinals that in this stage, or -1 if it is another's. */
  int[] oldOrds(int size) {
    int[] oldOrds = new int[size];
    Arrays.fill(oldOrds, -1);
    for (int ord = 0; ord < newOrds.length; ord++) {
      if (newOrds[ord] >= 0) {
        oldOrds[newOrds[ord]] = ord;
      }
    }
    return oldOrds;
  }
}
