package org.freshet.tools.encode;

import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.lucene.util.VectorUtil;
import org.freshet.tools.math.OrderedSums;
import org.freshet.tools.table.Row;
import org.freshet.tools.table.Rows;
import org.freshet.tools.table.Table;

/** Averages the vectors of a text's words, from a word2vec, GloVe or fastText file. */
final class WordVectors implements TextEncoder {
  private final Map<String, float[]> vectors = new HashMap<>();
  private int dims;

  WordVectors(Path file) throws IOException {
    try (Rows rows = Table.openWords(file)) {
      for (Row row = rows.next(); row != null; row = rows.next()) {
        if (row.values().get(Table.VECTOR) instanceof float[] vector) {
          dims = vector.length;
          vectors.putIfAbsent((String) row.values().get(Table.WORD), vector);
        } else if (!row.isUndecodable()) {
          // word2vec cuts long words within a character, and no text holds those.
          throw new IOException(
              "%s: line %d must be a word and its vector; a binary word2vec file must end in .bin"
                  .formatted(file, row.line()));
        }
      }
    }
    if (vectors.isEmpty()) {
      throw new IOException(file + " holds no word vectors");
    }
  }

  @Override
  public int dims() {
    return dims;
  }

  @Override
  public List<Object> encodeAll(List<String> texts) {
    return texts.stream().<Object>map(this::average).toList();
  }

  private float[] average(String text) {
    float[] sum = new float[dims];
    for (String word : Words.of(text)) {
      float[] vector = vectors.getOrDefault(word, vectors.get(word.toLowerCase(Locale.ROOT)));
      if (vector != null) {
        VectorUtil.add(sum, vector);
      }
    }
    return VectorUtil.isZeroVector(sum) ? null : OrderedSums.normalize(sum);
  }
}
