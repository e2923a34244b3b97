package org.freshet.tools.train;

import ai.djl.ndarray.NDArray;
import java.util.List;
import java.util.Map;
import org.freshet.tools.encode.OnnxFile;

/** The weights and the bias of a layer. The first axis of both is that of its outputs. */
record Affine(NDArray weights, NDArray bias) {
  /** What ONNX's {@code Gemm} needs for weights in that order. */
  static final Map<String, List<Integer>> BY_ROWS = Map.of("transB", List.of(1));

  /** The outputs of a linear layer, for a row of inputs each. */
  NDArray apply(NDArray rows) {
    return rows.matMul(weights.transpose()).add(bias);
  }

  /** Adds an operator that takes them. */
  void addTo(
      OnnxFile file,
      String operator,
      Map<String, List<Integer>> attributes,
      String input,
      String output) {
    file.weights(output + ".weight", weights.toFloatArray(), weights.getShape().getShape())
        .weights(output + ".bias", bias.toFloatArray(), bias.size())
        .node(operator, List.of(input, output + ".weight", output + ".bias"), output, attributes);
  }
}
