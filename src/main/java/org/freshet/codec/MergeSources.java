package org.freshet.codec;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.KnnVectorValues;
import org.apache.lucene.index.MergeState;
import org.freshet.stage.MergeSource;

/** Finds the stages that a merge can build on. */
final class MergeSources {
  private MergeSources() {}

  /** The field's stages in those of the merging segments that Freshet wrote. */
  static List<MergeSource> of(MergeState merge, FieldInfo field, FloatVectorValues merged)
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
        KnnVectorValues vectors = RawFormat.valuesOf(freshet, field);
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
}
