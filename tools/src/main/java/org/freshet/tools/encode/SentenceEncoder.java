package org.freshet.tools.encode;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.nio.FloatBuffer;
import java.nio.LongBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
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
 * <p>A quantized model lets the texts of a batch affect each other's vectors. The bundled one is
 * {@linkplain PerTextQuantization rewritten} not to, and any other gets one text at a time.
 */
public final class SentenceEncoder implements TextEncoder {
  /** The length of the bundled model's vectors. */
  public static final int DIMS = 384;

  private static final int BUNDLED_MAX_TOKENS = 128;
  private static final int MAX_TOKENS = 256;
  private static final int BATCH_TOKENS = 512;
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
  private final int batchTokens;
  private final int dims;

  /** Loads the bundled model. */
  public SentenceEncoder() throws IOException {
    try (InputStream model = resource("all-minilm-l6-v2-q.onnx");
        InputStream vocabulary = resource("all-minilm-l6-v2-q-tokenizer.json")) {
      tokenizer = new Tokenizer(vocabulary, BUNDLED_MAX_TOKENS);
      network = Network.of("the sentence model", PerTextQuantization.of(model.readAllBytes()));
    }
    firstTokenOnly = false;
    batchTokens = BATCH_TOKENS;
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
    batchTokens = 1;
    dims = encode("a").length;
  }

  @Override
  public int dims() {
    return dims;
  }

  /** The vector of one text. Only its first tokens count: 128 of them in the bundled model. */
  public float[] encode(String text) {
    return run(new long[][] {tokenizer.tokens(text)})[0];
  }

  /**
   * The vectors of many texts, computed on all cores.
   *
   * @param progress told, from any thread, how many more texts are done
   */
  public float[][] encode(List<String> texts, IntConsumer progress) {
    long[][] tokens = texts.stream().map(tokenizer::tokens).toArray(long[][]::new);
    float[][] vectors = new float[tokens.length][];
    batches(tokens).parallelStream()
        .forEach(
            batch -> {
              float[][] done = run(batch.stream().map(text -> tokens[text]).toArray(long[][]::new));
              for (int i = 0; i < done.length; i++) {
                vectors[batch.get(i)] = done[i];
              }
              progress.accept(done.length);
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

  /** Groups texts of equal length, so that no work is spent on padding. */
  private List<List<Integer>> batches(long[][] tokens) {
    List<List<Integer>> batches = new ArrayList<>();
    IntStream.range(0, tokens.length)
        .boxed()
        .collect(Collectors.groupingBy(text -> tokens[text].length))
        .forEach(
            (length, texts) -> {
              int size = Math.max(1, batchTokens / Math.max(1, length));
              for (int from = 0; from < texts.size(); from += size) {
                batches.add(texts.subList(from, Math.min(texts.size(), from + size)));
              }
            });
    return batches;
  }

  private float[][] run(long[][] tokens) {
    int length = tokens[0].length;
    float[][] vectors = new float[tokens.length][];
    if (length == 0) {
      return vectors;
    }
    Map<String, Tensor<?>> inputs = new HashMap<>();
    for (String name : network.inputs().keySet()) {
      long[] values =
          Arrays.stream(tokens)
              .flatMapToLong(Arrays::stream)
              .map(id -> name.equals(IDS) ? id : name.equals(MASK) ? 1 : 0)
              .toArray();
      inputs.put(name, new Tensor<>(LongBuffer.wrap(values), List.of(tokens.length, length)));
    }
    List<String> outputs = network.outputs();
    String output = outputs.contains(POOLED_OUTPUT) ? POOLED_OUTPUT : outputs.getFirst();
    Tensor<FloatBuffer> states = network.run(inputs, List.of(output)).getFirst();
    float[] state = new float[states.shape().getLast()];
    int statesEach = states.values().remaining() / (tokens.length * state.length);
    for (int text = 0; text < vectors.length; text++) {
      vectors[text] = new float[state.length];
      // Most models are trained for the mean of their token states; the sum points the same way.
      for (int token = 0; token < (firstTokenOnly ? 1 : statesEach); token++) {
        states.values().get((text * statesEach + token) * state.length, state);
        VectorUtil.add(vectors[text], state);
      }
      OrderedSums.normalize(vectors[text]);
    }
    return vectors;
  }

  private static InputStream resource(String name) throws IOException {
    InputStream in = SentenceEncoder.class.getResourceAsStream("/" + name);
    if (in == null) {
      throw new IOException(name + " is not on the class path");
    }
    return in;
  }
}
