package org.freshet.tools.encode;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.Base64;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;

/**
 * Weighs each word of a text by (1 + ln count) × (1 + ln((1 + texts) / (1 + texts with the word))).
 * The counts of texts are fixed when a field is first filled, so that all its vectors compare.
 */
final class TfIdf implements TextEncoder {
  /** The counts live in the mapping, which every node holds; rarer words all weigh the same. */
  private static final int KEPT_WORDS = 20_000;

  private static final int COUNTED_WORDS = 200_000;

  private final long texts;
  private final long textsWithOtherWord;
  private final Map<String, Long> textsWithWord = new HashMap<>();

  /** Reads what a {@link Counter} packed. */
  TfIdf(String packed) throws IOException {
    byte[] bytes = Base64.getDecoder().decode(packed);
    try (var in = new DataInputStream(new InflaterInputStream(new ByteArrayInputStream(bytes)))) {
      texts = in.readLong();
      textsWithOtherWord = in.readLong();
      for (int left = in.readInt(); left > 0; left--) {
        textsWithWord.put(in.readUTF(), in.readLong());
      }
    }
  }

  @Override
  public int dims() {
    return SPARSE;
  }

  @Override
  public List<Object> encodeAll(List<String> all) {
    return all.stream().<Object>map(this::weigh).toList();
  }

  private Map<String, Float> weigh(String text) {
    Map<String, Float> weights = new TreeMap<>();
    Words.lowerCase(text).forEach(word -> weights.merge(word, 1f, Float::sum));
    weights.replaceAll(
        (word, count) -> {
          long withWord = textsWithWord.getOrDefault(word, textsWithOtherWord);
          return (float)
              ((1 + StrictMath.log(count)) * (1 + StrictMath.log((1.0 + texts) / (1 + withWord))));
        });
    return weights.isEmpty() ? null : weights;
  }

  /** Counts the texts that hold each word, in bounded memory. */
  static final class Counter {
    private final Map<String, Long> counts = new HashMap<>();
    private long texts;

    void add(String text) {
      texts++;
      new HashSet<>(Words.lowerCase(text)).forEach(word -> counts.merge(word, 1L, Long::sum));
      if (counts.size() > COUNTED_WORDS) {
        keepCommonest(COUNTED_WORDS / 2);
      }
    }

    String pack() throws IOException {
      long commonestDropped = keepCommonest(KEPT_WORDS);
      ByteArrayOutputStream bytes = new ByteArrayOutputStream();
      try (var out = new DataOutputStream(new DeflaterOutputStream(bytes))) {
        out.writeLong(texts);
        out.writeLong(commonestDropped);
        out.writeInt(counts.size());
        for (Map.Entry<String, Long> word : new TreeMap<>(counts).entrySet()) {
          out.writeUTF(word.getKey());
          out.writeLong(word.getValue());
        }
      }
      return Base64.getEncoder().encodeToString(bytes.toByteArray());
    }

    /** Returns the greatest count that is dropped. */
    private long keepCommonest(int most) {
      if (counts.size() <= most) {
        return 0;
      }
      long[] sorted = counts.values().stream().mapToLong(Long::longValue).sorted().toArray();
      long cut = sorted[sorted.length - most - 1];
      counts.values().removeIf(count -> count <= cut);
      return cut;
    }
  }
}
