package org.freshet.tools.encode;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.UnknownFieldSet;
import com.google.protobuf.UnknownFieldSet.Field;
import com.google.protobuf.UnsafeByteOperations;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * Writes a small ONNX model, and reaches into a given one. ONNX Runtime does neither, and ships no
 * classes for the format, so the numbers here are those of the fields in {@code onnx.proto}.
 */
public final class OnnxFile {
  /** The size of an axis that may have any size. */
  public static final int ANY = -1;

  private static final int IR_VERSION = 8;
  private static final int OPERATOR_SET = 13;
  private static final int MODEL_GRAPH = 7;
  private static final int GRAPH_NODE = 1;
  private static final int GRAPH_INITIALIZER = 5;
  private static final int GRAPH_INPUT = 11;
  private static final int GRAPH_OUTPUT = 12;
  private static final int NODE_INPUT = 1;
  private static final int NODE_OUTPUT = 2;
  private static final int NODE_OPERATOR = 4;
  private static final int TYPE_FLOAT = 1;
  private static final int TYPE_LONG = 7;
  private static final int ATTRIBUTE_INTEGER = 2;
  private static final int ATTRIBUTE_INTEGERS = 7;

  private final Message graph = new Message().text(2, "freshet");

  /** An operator in a given model. */
  record Node(String operator, List<String> inputs, List<String> outputs) {}

  /** Adds an input of floats. */
  public OnnxFile input(String name, int... shape) {
    return input(name, TYPE_FLOAT, shape);
  }

  OnnxFile tokenInput(String name) {
    return input(name, TYPE_LONG, new int[] {ANY, ANY});
  }

  /** Adds a constant, in row-major order. */
  public OnnxFile weights(String name, float[] values, long... shape) {
    Message tensor = new Message();
    for (long size : shape) {
      tensor.number(1, size);
    }
    ByteBuffer bytes = ByteBuffer.allocate(values.length * Float.BYTES);
    bytes.order(ByteOrder.LITTLE_ENDIAN).asFloatBuffer().put(values);
    tensor.number(2, TYPE_FLOAT).text(8, name).bytes(9, ByteString.copyFrom(bytes));
    graph.child(GRAPH_INITIALIZER, tensor);
    return this;
  }

  /**
   * Adds an operator.
   *
   * @param attributes a list of one is written as a single integer, unless it is of axes
   */
  public OnnxFile node(
      String operator, List<String> inputs, String output, Map<String, List<Integer>> attributes) {
    Message node = new Message().text(NODE_OUTPUT, output).text(NODE_OPERATOR, operator);
    inputs.forEach(input -> node.text(NODE_INPUT, input));
    for (String name : attributes.keySet().stream().sorted().toList()) {
      boolean single = attributes.get(name).size() == 1 && !name.equals("axes");
      Message attribute =
          new Message().text(1, name).number(20, single ? ATTRIBUTE_INTEGER : ATTRIBUTE_INTEGERS);
      attributes.get(name).forEach(value -> attribute.number(single ? 3 : 8, value));
      node.child(5, attribute);
    }
    graph.child(GRAPH_NODE, node);
    return this;
  }

  /** The model's file, with this output. */
  public byte[] toBytes(String output) {
    byte[] model =
        new Message()
            .number(1, IR_VERSION)
            .child(MODEL_GRAPH, graph)
            .child(8, new Message().number(2, OPERATOR_SET))
            .toByteString()
            .toByteArray();
    return withOutputs(model, List.of(output));
  }

  /** The names of all the values that a model computes, first to last. */
  static List<String> layers(byte[] model) throws IOException {
    List<String> names = new ArrayList<>();
    for (ByteString graph : children(ByteString.copyFrom(model), MODEL_GRAPH)) {
      for (ByteString node : children(graph, GRAPH_NODE)) {
        children(node, NODE_OUTPUT).forEach(name -> names.add(name.toStringUtf8()));
      }
    }
    return names;
  }

  /** The model with more outputs. Protocol buffers merge a message that follows another. */
  static byte[] withOutputs(byte[] model, List<String> names) {
    Message more = new Message();
    names.forEach(name -> more.child(GRAPH_OUTPUT, new Message().text(1, name)));
    return ByteString.copyFrom(model)
        .concat(new Message().child(MODEL_GRAPH, more).toByteString())
        .toByteArray();
  }

  /** The model with other operators and constants in place of each node that is given some. */
  static byte[] replacing(byte[] model, Function<Node, Optional<OnnxFile>> replacements)
      throws IOException {
    UnknownFieldSet whole = parse(UnsafeByteOperations.unsafeWrap(model));
    UnknownFieldSet old = parse(whole.getField(MODEL_GRAPH).getLengthDelimitedList().getFirst());
    Message graph = new Message().allBut(GRAPH_NODE, old);
    for (ByteString node : old.getField(GRAPH_NODE).getLengthDelimitedList()) {
      String operator = texts(node, NODE_OPERATOR).getFirst();
      Optional<OnnxFile> others =
          replacements.apply(new Node(operator, texts(node, NODE_INPUT), texts(node, NODE_OUTPUT)));
      if (others.isEmpty()) {
        graph.bytes(GRAPH_NODE, node);
        continue;
      }
      for (int field : List.of(GRAPH_NODE, GRAPH_INITIALIZER)) {
        children(others.get().graph.toByteString(), field).forEach(one -> graph.bytes(field, one));
      }
    }
    return new Message().allBut(MODEL_GRAPH, whole).child(MODEL_GRAPH, graph).toByteArray();
  }

  private OnnxFile input(String name, int type, int[] shape) {
    Message axes = new Message();
    for (int size : shape) {
      axes.child(1, size == ANY ? new Message() : new Message().number(1, size));
    }
    Message tensor = new Message().number(1, type).child(2, axes);
    graph.child(GRAPH_INPUT, new Message().text(1, name).child(2, new Message().child(1, tensor)));
    return this;
  }

  private static List<ByteString> children(ByteString message, int field) throws IOException {
    return parse(message).getField(field).getLengthDelimitedList();
  }

  private static List<String> texts(ByteString message, int field) throws IOException {
    return children(message, field).stream().map(ByteString::toStringUtf8).toList();
  }

  /** Without a copy of its parts, which may be a model's weights. */
  private static UnknownFieldSet parse(ByteString message) throws IOException {
    CodedInputStream in = message.newCodedInput();
    in.enableAliasing(true);
    return UnknownFieldSet.parseFrom(in);
  }

  private static final class Message {
    private final UnknownFieldSet.Builder fields = UnknownFieldSet.newBuilder();

    Message number(int field, long value) {
      fields.mergeField(field, Field.newBuilder().addVarint(value).build());
      return this;
    }

    Message bytes(int field, ByteString value) {
      fields.mergeField(field, Field.newBuilder().addLengthDelimited(value).build());
      return this;
    }

    Message text(int field, String value) {
      return bytes(field, ByteString.copyFromUtf8(value));
    }

    Message child(int field, Message value) {
      return bytes(field, value.toByteString());
    }

    Message allBut(int field, UnknownFieldSet others) {
      fields.mergeFrom(others).clearField(field);
      return this;
    }

    byte[] toByteArray() {
      return fields.build().toByteArray();
    }

    ByteString toByteString() {
      return fields.build().toByteString();
    }
  }
}
