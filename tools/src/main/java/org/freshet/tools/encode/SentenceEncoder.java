package org.freshet.tools.encode;

import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.FloatBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.lucene.util.VectorUtil;

/**
 * Turns English text into unit vectors with all-MiniLM-L6-v2, the Sentence Transformers model, in
 * the quantized form that LangChain4j ships.
 */
public final class SentenceEncoder implements Closeable {
  /** The length of every vector. */
  public static final int DIMS = 384;

  private static final int MAX_TOKENS = 128;
  private static final int BATCH_TOKENS = 512;

  static {
    Djl.keepOffline();
  }

  private final OrtEnvironment environment = OrtEnvironment.getEnvironment();
  private final OrtSession session;
  private final Tokenizer tokenizer;

  /** Loads the model. */
  public SentenceEncoder() throws IOException {
    try (InputStream model = resource("all-minilm-l6-v2-q.onnx");
        InputStream vocabulary = resource("all-minilm-l6-v2-q-tokenizer.json");
        OrtSession.SessionOptions options = new OrtSession.SessionOptions()) {
      environment.setTelemetry(false);
      // Whole batches on separate threads scale better than threads within a batch.
      options.setIntraOpNumThreads(1);
      tokenizer = new Tokenizer(vocabulary, MAX_TOKENS);
      session = environment.createSession(model.readAllBytes(), options);
    } catch (OrtException e) {
      throw new IOException("cannot load the sentence model: " + e.getMessage(), e);
    }
  }

  /** The vector of one text. Only its first 128 tokens count. */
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
  public void close() throws IOException {
    tokenizer.close();
    try {
      session.close();
    } catch (OrtException e) {
      throw new IOException(e);
    }
  }

  /** Groups texts of equal length, so that no work is spent on padding. */
  private static List<List<Integer>> batches(long[][] tokens) {
    List<List<Integer>> batches = new ArrayList<>();
    IntStream.range(0, tokens.length)
        .boxed()
        .collect(Collectors.groupingBy(text -> tokens[text].length))
        .forEach(
            (length, texts) -> {
              int size = BATCH_TOKENS / length;
              for (int from = 0; from < texts.size(); from += size) {
                batches.add(texts.subList(from, Math.min(texts.size(), from + size)));
              }
            });
    return batches;
  }

  private float[][] run(long[][] tokens) {
    int length = tokens[0].length;
    long[][] attended = new long[tokens.length][length];
    for (long[] row : attended) {
      Arrays.fill(row, 1);
    }
    try (OnnxTensor ids = OnnxTensor.createTensor(environment, tokens);
        OnnxTensor mask = OnnxTensor.createTensor(environment, attended);
        OnnxTensor types = OnnxTensor.createTensor(environment, new long[tokens.length][length]);
        OrtSession.Result result =
            session.run(
                Map.of("input_ids", ids, "attention_mask", mask, "token_type_ids", types))) {
      FloatBuffer states = ((OnnxTensor) result.get(0)).getFloatBuffer();
      float[][] vectors = new float[tokens.length][DIMS];
      float[] state = new float[DIMS];
      for (float[] vector : vectors) {
        // The model is trained for the mean of its token states; the sum points the same way.
        for (int token = 0; token < length; token++) {
          states.get(state);
          VectorUtil.add(vector, state);
        }
        VectorUtil.l2normalize(vector);
      }
      return vectors;
    } catch (OrtException e) {
      throw new IllegalStateException("the sentence model failed: " + e.getMessage(), e);
    }
  }

  private static InputStream resource(String name) throws IOException {
    InputStream in = SentenceEncoder.class.getResourceAsStream("/" + name);
    if (in == null) {
      throw new IOException(name + " is not on the class path");
    }
    return in;
  }
}
