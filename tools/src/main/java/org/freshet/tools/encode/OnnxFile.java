package org.freshet.tools.encode;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorShapeProto;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;

/** Writes a small ONNX model, and reaches into a given one. ONNX Runtime does neither. */
public final class OnnxFile {
  /** The size of an axis that may have any size. */
  public static final int ANY = -1;

  private static final int IR_VERSION = 8;
  private static final int OPERATOR_SET = 13;

  private final GraphProto.Builder graph = GraphProto.newBuilder().setName("freshet");

  /** Adds an input of floats. */
  public OnnxFile input(String name, int... shape) {
    return input(name, TensorProto.DataType.FLOAT_VALUE, shape);
  }

  OnnxFile tokenInput(String name) {
    return input(name, TensorProto.DataType.INT64_VALUE, new int[] {ANY, ANY});
  }

  /** Adds a constant, in row-major order. */
  public OnnxFile weights(String name, float[] values, long... shape) {
    TensorProto.Builder tensor =
        graph.addInitializerBuilder().setName(name).setDataType(TensorProto.DataType.FLOAT_VALUE);
    Arrays.stream(shape).forEach(tensor::addDims);
    for (float value : values) {
      tensor.addFloatData(value);
    }
    return this;
  }

  /**
   * Adds an operator.
   *
   * @param attributes a list of one is written as a single integer, unless it is of axes
   */
  public OnnxFile node(
      String operator, List<String> inputs, String output, Map<String, List<Integer>> attributes) {
    NodeProto.Builder node =
        graph.addNodeBuilder().setOpType(operator).addAllInput(inputs).addOutput(output);
    new TreeMap<>(attributes)
        .forEach(
            (name, values) -> {
              AttributeProto.Builder attribute = node.addAttributeBuilder().setName(name);
              if (values.size() == 1 && !name.equals("axes")) {
                attribute.setType(AttributeProto.AttributeType.INT).setI(values.getFirst());
              } else {
                values.forEach(attribute.setType(AttributeProto.AttributeType.INTS)::addInts);
              }
            });
    return this;
  }

  /** The model's file, with this output. */
  public byte[] toBytes(String output) {
    ModelProto.Builder model = ModelProto.newBuilder().setIrVersion(IR_VERSION).setGraph(graph);
    model.addOpsetImportBuilder().setVersion(OPERATOR_SET);
    model.getGraphBuilder().addOutputBuilder().setName(output);
    return model.build().toByteArray();
  }

  /** The names of all the values that a model computes, first to last. */
  static List<String> layers(byte[] model) throws IOException {
    return ModelProto.parseFrom(model).getGraph().getNodeList().stream()
        .flatMap(node -> node.getOutputList().stream())
        .toList();
  }

  /** The model with more outputs. */
  static byte[] withOutputs(byte[] model, List<String> names) throws IOException {
    ModelProto.Builder changed = ModelProto.newBuilder().mergeFrom(model);
    names.forEach(name -> changed.getGraphBuilder().addOutputBuilder().setName(name));
    return changed.build().toByteArray();
  }

  /** The model with other operators and constants in place of each node that is given some. */
  static byte[] replacing(byte[] model, Function<NodeProto, Optional<OnnxFile>> replacements)
      throws IOException {
    ModelProto old = ModelProto.parseFrom(model);
    GraphProto.Builder graph = old.getGraph().toBuilder().clearNode();
    for (NodeProto node : old.getGraph().getNodeList()) {
      replacements
          .apply(node)
          .ifPresentOrElse(
              others ->
                  graph
                      .addAllNode(others.graph.getNodeList())
                      .addAllInitializer(others.graph.getInitializerList()),
              () -> graph.addNode(node));
    }
    return old.toBuilder().setGraph(graph).build().toByteArray();
  }

  private OnnxFile input(String name, int type, int[] shape) {
    TensorShapeProto.Builder axes =
        graph
            .addInputBuilder()
            .setName(name)
            .getTypeBuilder()
            .getTensorTypeBuilder()
            .setElemType(type)
            .getShapeBuilder();
    for (int size : shape) {
      TensorShapeProto.Dimension.Builder axis = axes.addDimBuilder();
      if (size != ANY) {
        axis.setDimValue(size);
      }
    }
    return this;
  }
}
