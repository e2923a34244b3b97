package org.freshet.tools.data;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.MurmurHash2;
import org.freshet.tools.io.VectorReader;
import org.msgpack.core.MessagePack;
import org.msgpack.core.MessagePackException;
import org.msgpack.core.MessageUnpacker;

/**
 * The word vectors of a spaCy model. Its {@code vocab/vectors} is a NumPy matrix, and its {@code
 * vocab/key2row} a MessagePack map from the MurmurHash64A of a word to its row. Rare words share
 * the row of a common one.
 */
final class SpacyVectors {
  private static final int HASH_SEED = 1;

  static {
    // Otherwise MessagePack uses sun.misc.Unsafe, of which the JDK warns.
    System.setProperty("msgpack.universal-buffer", "true");
  }

  private final Map<Long, Integer> rows = new HashMap<>();
  private final float[][] vectors;

  /** Reads a model's {@link #find vocabulary}. */
  SpacyVectors(Path vocabulary) throws IOException {
    vectors = VectorReader.readNumPy(vocabulary.resolve("vectors"));
    Path keys = vocabulary.resolve("key2row");
    try (MessageUnpacker in = MessagePack.newDefaultUnpacker(Files.readAllBytes(keys))) {
      for (int left = in.unpackMapHeader(); left > 0; left--) {
        rows.put(in.unpackBigInteger().longValue(), in.unpackInt());
      }
    } catch (MessagePackException e) {
      throw new IOException(keys + " is not spaCy's map of words to rows", e);
    }
    if (rows.isEmpty() || rows.values().stream().anyMatch(row -> row < 0 || row >= size())) {
      throw new IOException(keys + " does not list the " + size() + " vectors beside it");
    }
  }

  /** The {@code vocab} folder of a model that is installed or unpacked anywhere in this folder. */
  static Optional<Path> find(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      return Optional.empty();
    }
    try (Stream<Path> files = Files.walk(folder, FileVisitOption.FOLLOW_LINKS)) {
      return files
          .filter(file -> file.endsWith("key2row"))
          .map(Path::getParent)
          .min(Path::compareTo);
    }
  }

  /** The row of a word, or -1 if it has none. */
  int row(String word) {
    byte[] bytes = word.getBytes(StandardCharsets.UTF_8);
    return rows.getOrDefault(MurmurHash2.hash64(bytes, bytes.length, HASH_SEED), -1);
  }

  float[] vector(int row) {
    return vectors[row];
  }

  int size() {
    return vectors.length;
  }

  int dims() {
    return vectors[0].length;
  }
}
