package org.freshet.tools.encode;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.nio.FloatBuffer;
import java.nio.LongBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.lucene.util.IOUtils;
import org.apache.lucene.util.VectorUtil;
import org.freshet.tools.encode.Network.Tensor;
import org.freshet.tools.math.OrderedSums;

/**
 * Turns text into unit vectors with a transformer in ONNX. The bundled one is all-MiniLM-L6-v2, the
 * Sentence Transformers model for English, in the quantized form that LangChain4j ships.
 *
 * <p>Each text goes through the network alone. A quantized model rounds its activations on one grid
 * for all that it is given at once, so in a batch a text's vector would depend on the other texts.
 */
public final class SentenceEncoder implements TextEncoder {
  /** The length of the bundled model's vectors. */
  public static final int DIMS = 384;

  private static final int BUNDLED_MAX_TOKENS = 128;
  private static final int MAX_TOKENS = 256;
  private static final String IDS = "input_ids";
  private static final String MASK = "attention_mask";
  private static final List<String> INPUTS = List.of(IDS, MASK, "token_type_ids");
  private static final String POOLED_OUTPUT = "sentence_embedding";

  static {
    Djl.keepOffline();
  }

  private final Network network;
  private final Tokenizer tokenizer;
  private final boolean firstTokenOnly;
  private final int dims;

  /** Loads the bundled model. */
  public SentenceEncoder() throws IOException {
    try (InputStream model = resource("all-minilm-l6-v2-q.onnx");
        InputStream vocabulary = resource("all-minilm-l6-v2-q-tokenizer.json")) {
      tokenizer = new Tokenizer(vocabulary, BUNDLED_MAX_TOKENS);
      network = Network.of("the sentence model", model.readAllBytes());
    }
    firstTokenOnly = false;
    dims = DIMS;
  }

  /** Loads a model that is laid out as Hugging Face exports one. */
  SentenceEncoder(Path model) throws IOException {
    ModelFiles files = new ModelFiles(model);
    Optional<Path> pooling = files.pooling();
    firstTokenOnly =
        pooling.isPresent()
            && new ObjectMapper()
                .readTree(pooling.get().toFile())
                .path("pooling_mode_cls_token")
                .asBoolean();
    Path vocabulary =
        files
            .tokenizer()
            .orElseThrow(
                () ->
                    new IOException(
                        model + " needs a tokenizer.json in its folder or the one above"));
    try (InputStream in = Files.newInputStream(vocabulary)) {
      tokenizer = new Tokenizer(in, MAX_TOKENS);
    } catch (RuntimeException e) {
      throw new IOException(vocabulary + " is not a tokenizer: " + e.getMessage(), e);
    }
    network = Network.of(model);
    if (!network.inputs().containsKey(IDS) || !INPUTS.containsAll(network.inputs().keySet())) {
      String inputs = network.inputs().keySet().toString();
      close();
      throw new IOException(model + " must take some of " + INPUTS + " but takes " + inputs);
    }
    dims = encode("a").length;
  }

  @Override
  public int dims() {
    return dims;
  }

  /** The vector of one text. Only its first tokens count: 128 of them in the bundled model. */
  public float[] encode(String text) {
    return run(tokenizer.tokens(text));
  }

  /**
   * The vectors of many texts, computed on all cores.
   *
   * @param progress told, from any thread, how many more texts are done
   */
  public float[][] encode(List<String> texts, IntConsumer progress) {
    Map<String, List<Integer>> places =
        IntStream.range(0, texts.size()).boxed().collect(Collectors.groupingBy(texts::get));
    float[][] vectors = new float[texts.size()][];
    List.copyOf(places.keySet()).parallelStream()
        .forEach(
            text -> {
              float[] vector = encode(text);
              places.get(text).forEach(i -> vectors[i] = vector == null ? null : vector.clone());
              progress.accept(places.get(text).size());
            });
    return vectors;
  }

  @Override
  public List<Object> encodeAll(List<String> texts) {
    return Arrays.asList((Object[]) encode(texts, _ -> {}));
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(tokenizer::close, network);
  }

  private float[] run(long[] tokens) {
    if (tokens.length == 0) {
      return null;
    }
    Map<String, Tensor<?>> inputs = new HashMap<>();
    for (String name : network.inputs().keySet()) {
      long[] values =
          Arrays.stream(tokens)
              .map(id -> name.equals(IDS) ? id : name.equals(MASK) ? 1 : 0)
              .toArray();
      inputs.put(name, new Tensor<>(LongBuffer.wrap(values), List.of(1, tokens.length)));
    }
    List<String> outputs = network.outputs();
    String output = outputs.contains(POOLED_OUTPUT) ? POOLED_OUTPUT : outputs.getFirst();
    Tensor<FloatBuffer> states = network.run(inputs, List.of(output)).getFirst();
    float[] state = new float[states.shape().getLast()];
    int pooled = firstTokenOnly ? 1 : states.values().remaining() / state.length;
    float[] vector = new float[state.length];
    // Most models are trained for the mean of their token states; the sum points the same way.
    for (int token = 0; token < pooled; token++) {
      states.values().get(token * state.length, state);
      VectorUtil.add(vector, state);
    }
    return OrderedSums.normalize(vector);
  }

  private static InputStream resource(String name) throws IOException {
    InputStream in = SentenceEncoder.class.getResourceAsStream("/" + name);
    if (in == null) {
      throw new IOException(name + " is not on the class path");
    }
    return in;
  }
}
