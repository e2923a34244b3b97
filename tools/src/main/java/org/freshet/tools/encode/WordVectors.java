package org.freshet.tools.encode;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.lucene.util.VectorUtil;
import org.freshet.tools.io.Input;
import org.freshet.tools.math.OrderedSums;

/** Averages the vectors of a text's words, from a word2vec, GloVe or fastText file. */
final class WordVectors implements TextEncoder {
  private static final Pattern BINARY_NAME = Pattern.compile("(?is).*\\.bin(\\.gz)?");
  private static final Pattern HEADER = Pattern.compile("(\\d{1,9}) (\\d{1,5})");
  private static final Pattern SPACES = Pattern.compile("[ \t]+");
  private static final int MAX_WORD_BYTES = 4096;

  private final Path file;
  private final Map<String, float[]> vectors = new HashMap<>();
  private int dims;

  WordVectors(Path file) throws IOException {
    this.file = file;
    try (InputStream in = Input.open(file)) {
      if (BINARY_NAME.matcher(file.toString()).matches()) {
        readBinary(in);
      } else {
        readText(new BufferedReader(new InputStreamReader(in, UTF_8)));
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

  private void readText(BufferedReader lines) throws IOException {
    long number = 0;
    for (String line = lines.readLine(); line != null; line = lines.readLine()) {
      number++;
      line = line.replace("\ufeff", "").stripTrailing();
      Matcher header = HEADER.matcher(line);
      if (number == 1 && header.matches()) {
        dims = Integer.parseInt(header.group(2));
      } else if (!line.isEmpty()) {
        addLine(SPACES.split(line, -1), number);
      }
    }
  }

  /** The numbers are counted from the end, because some of GloVe's words hold spaces. */
  private void addLine(String[] parts, long number) throws IOException {
    dims = dims == 0 ? parts.length - 1 : dims;
    int first = parts.length - dims;
    float[] vector = new float[dims];
    boolean valid = dims > 0 && first > 0;
    try {
      for (int dim = 0; valid && dim < dims; dim++) {
        vector[dim] = Float.parseFloat(parts[first + dim]);
        valid = Float.isFinite(vector[dim]);
      }
    } catch (NumberFormatException _) {
      valid = false;
    }
    if (!valid) {
      throw new IOException(
          "%s: line %d must be a word and its vector; a binary word2vec file must end in .bin"
              .formatted(file, number));
    }
    vectors.putIfAbsent(String.join(" ", Arrays.copyOf(parts, first)), vector);
  }

  private void readBinary(InputStream in) throws IOException {
    Matcher header = HEADER.matcher(readUntil(in, '\n'));
    if (!header.matches()) {
      throw new IOException(file + " is not in word2vec's binary format");
    }
    dims = Integer.parseInt(header.group(2));
    for (int left = Integer.parseInt(header.group(1)); left > 0; left--) {
      String word = readUntil(in, ' ');
      byte[] bytes = in.readNBytes(dims * Float.BYTES);
      if (bytes.length < dims * Float.BYTES) {
        throw new IOException(file + " is cut short: it should hold " + header.group(1) + " words");
      }
      float[] vector = new float[dims];
      ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).asFloatBuffer().get(vector);
      vectors.putIfAbsent(word, vector);
    }
  }

  private static String readUntil(InputStream in, char end) throws IOException {
    ByteArrayOutputStream word = new ByteArrayOutputStream();
    for (int b = in.read(); b != end && b != -1 && word.size() < MAX_WORD_BYTES; b = in.read()) {
      word.write(b);
    }
    return word.toString(UTF_8).strip();
  }
}
