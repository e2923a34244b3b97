package org.freshet.tools.encode;

import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Rewrites the bundled transformer so that it treats each text of a batch as if it were alone.
 *
 * <p>Before each product with its weights, the model rounds its activations to bytes, on a grid
 * between the least and the greatest of the whole batch. A text's vector would thus depend on the
 * other texts. Here each text gets its own grid. Running texts one by one would do too, but takes
 * twice the time for short ones.
 */
final class PerTextQuantization {
  private static final Map<String, List<Integer>> NONE = Map.of();

  /** Activations have the axes text, token and feature. */
  private static final Map<String, List<Integer>> OF_A_TEXT = Map.of("axes", List.of(1, 2));

  private static final Map<String, List<Integer>> TO_INT32 =
      Map.of("to", List.of(TensorProto.DataType.INT32_VALUE));

  private PerTextQuantization() {}

  static byte[] of(byte[] model) throws IOException {
    return OnnxFile.replacing(
        model,
        node ->
            switch (node.getOpType()) {
              case "DynamicQuantizeLinear" -> Optional.of(quantize(node));
              case "MatMulInteger" -> Optional.of(multiply(node));
              default -> Optional.empty();
            });
  }

  /** The operator's own formula, with a scale and a zero point for each text. */
  private static OnnxFile quantize(NodeProto node) {
    String x = node.getInput(0);
    String bytes = node.getOutput(0);
    String scale = node.getOutput(1);
    String zeroPoint = node.getOutput(2);
    String own = bytes + "/";
    return new OnnxFile()
        .weights(own + "0", new float[] {0})
        .weights(own + "1", new float[] {1})
        .weights(own + "255", new float[] {255})
        .node("ReduceMin", List.of(x), own + "least", OF_A_TEXT)
        .node("ReduceMax", List.of(x), own + "greatest", OF_A_TEXT)
        .node("Min", List.of(own + "least", own + "0"), own + "low", NONE)
        .node("Max", List.of(own + "greatest", own + "0"), own + "high", NONE)
        .node("Sub", List.of(own + "high", own + "low"), own + "range", NONE)
        .node("Div", List.of(own + "range", own + "255"), scale, NONE)
        .node("Neg", List.of(own + "low"), own + "depth", NONE)
        .node("Div", List.of(own + "depth", scale), own + "steps", NONE)
        .node("Round", List.of(own + "steps"), own + "zero", NONE)
        .node("Cast", List.of(own + "zero"), zeroPoint, TO_INT32)
        .node("Div", List.of(x, scale), own + "scaled", NONE)
        .node("Add", List.of(own + "scaled", own + "zero"), own + "shifted", NONE)
        .node("QuantizeLinear", List.of(own + "shifted", own + "1"), bytes, NONE);
  }

  /**
   * The operator takes only one zero point for the activations, so theirs are taken out afterwards:
   * (a - z) W = a W - z (the sums of W's columns). The runtime works those sums out once.
   */
  private static OnnxFile multiply(NodeProto node) {
    String bytes = node.getInput(0);
    String weights = node.getInput(1);
    String zeroPoint = node.getInput(2);
    String weightsZero = node.getInput(3);
    String product = node.getOutput(0);
    String own = product + "/";
    return new OnnxFile()
        .node("Cast", List.of(weights), own + "weights", TO_INT32)
        .node("Cast", List.of(weightsZero), own + "zero", TO_INT32)
        .node("Sub", List.of(own + "weights", own + "zero"), own + "centred", NONE)
        .node("ReduceSum", List.of(own + "centred"), own + "sums", Map.of("axes", List.of(0)))
        .node("Mul", List.of(zeroPoint, own + "sums"), own + "excess", NONE)
        .node("MatMulInteger", List.of(bytes, weights, "", weightsZero), own + "raw", NONE)
        .node("Sub", List.of(own + "raw", own + "excess"), product, NONE);
  }
}
