package org.freshet.tools.encode;

import ai.onnxruntime.NodeInfo;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtLoggingLevel;
import ai.onnxruntime.OrtSession;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.Buffer;
import java.nio.FloatBuffer;
import java.nio.LongBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** A model in ONNX Runtime, with plain buffers for tensors and errors that name the model. */
final class Network implements Closeable {
  private static final OrtEnvironment ENVIRONMENT =
      OrtEnvironment.getEnvironment(OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL);

  private final String name;
  private final OrtSession session;
  private final Map<String, NodeInfo> inputs;

  /** Floats or longs in row-major order. */
  record Tensor<B extends Buffer>(B values, List<Integer> shape) {}

  @FunctionalInterface
  private interface Loader {
    OrtSession load(OrtSession.SessionOptions options) throws OrtException;
  }

  private Network(String name, Loader loader) throws IOException {
    this.name = name;
    try (OrtSession.SessionOptions options = new OrtSession.SessionOptions()) {
      ENVIRONMENT.setTelemetry(false);
      // Whole batches on separate threads scale better than threads within a batch.
      options.setIntraOpNumThreads(1);
      session = loader.load(options);
      inputs = session.getInputInfo();
    } catch (OrtException e) {
      throw new IOException("cannot load " + name + " as an ONNX model: " + e.getMessage(), e);
    }
  }

  static Network of(String name, byte[] model) throws IOException {
    return new Network(name, options -> ENVIRONMENT.createSession(model, options));
  }

  /** By its path, since a large model keeps its weights in files beside it. */
  static Network of(Path model) throws IOException {
    return new Network(
        model.toString(), options -> ENVIRONMENT.createSession(model.toString(), options));
  }

  Map<String, NodeInfo> inputs() {
    return inputs;
  }

  List<String> outputs() {
    return List.copyOf(session.getOutputNames());
  }

  /** The named outputs, in order. A failure is an {@link UncheckedIOException}. */
  List<Tensor<FloatBuffer>> run(Map<String, Tensor<?>> values, List<String> outputs) {
    Map<String, OnnxTensor> tensors = new HashMap<>();
    try {
      for (Map.Entry<String, Tensor<?>> value : values.entrySet()) {
        tensors.put(value.getKey(), create(value.getValue()));
      }
      try (OrtSession.Result result = session.run(tensors, Set.copyOf(outputs))) {
        List<Tensor<FloatBuffer>> results = new ArrayList<>();
        for (String output : outputs) {
          FloatBuffer floats =
              result.get(output).orElseThrow() instanceof OnnxTensor tensor
                  ? tensor.getFloatBuffer()
                  : null;
          if (floats == null) {
            throw new OrtException("[" + output + "] does not hold floats");
          }
          results.add(new Tensor<>(floats, shape((OnnxTensor) result.get(output).orElseThrow())));
        }
        return results;
      }
    } catch (OrtException e) {
      throw new UncheckedIOException(new IOException(name + " failed: " + e.getMessage(), e));
    } finally {
      tensors.values().forEach(OnnxTensor::close);
    }
  }

  @Override
  public void close() throws IOException {
    try {
      session.close();
    } catch (OrtException e) {
      throw new IOException(e);
    }
  }

  private static OnnxTensor create(Tensor<?> tensor) throws OrtException {
    long[] shape = tensor.shape().stream().mapToLong(Integer::longValue).toArray();
    return tensor.values() instanceof FloatBuffer floats
        ? OnnxTensor.createTensor(ENVIRONMENT, floats, shape)
        : OnnxTensor.createTensor(ENVIRONMENT, (LongBuffer) tensor.values(), shape);
  }

  private static List<Integer> shape(OnnxTensor tensor) {
    return Arrays.stream(tensor.getInfo().getShape()).mapToObj(Math::toIntExact).toList();
  }
}
