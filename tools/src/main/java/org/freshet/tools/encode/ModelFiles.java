package org.freshet.tools.encode;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;

/** A model's file, and the files beside an ONNX model that its vectors depend on too. */
record ModelFiles(Path model) {
  /** What Hugging Face and PyTorch add to a model's name for the file of its weights. */
  private static final List<String> WEIGHTS = List.of("_data", ".data");

  Optional<Path> tokenizer() {
    return near("tokenizer.json");
  }

  Optional<Path> pooling() {
    return near("1_Pooling/config.json");
  }

  String digest() throws IOException {
    return digest(model);
  }

  /** One digest of all that an encoder of this kind reads beside the model; null unless ONNX. */
  String digestBeside(Recipe.Kind kind) throws IOException {
    if (kind != Recipe.Kind.ONNX_TEXT && kind != Recipe.Kind.ONNX_IMAGE) {
      return null;
    }
    List<Path> files = new ArrayList<>();
    WEIGHTS.stream()
        .map(suffix -> model.resolveSibling(model.getFileName() + suffix))
        .filter(Files::isRegularFile)
        .forEach(files::add);
    if (kind == Recipe.Kind.ONNX_TEXT) {
      tokenizer().ifPresent(files::add);
      pooling().ifPresent(files::add);
    }
    StringBuilder digests = new StringBuilder();
    for (Path file : files) {
      digests.append(digest(file));
    }
    return DigestUtils.sha256Hex(digests.toString());
  }

  private Optional<Path> near(String name) {
    return Stream.of(name, "../" + name)
        .map(model.toAbsolutePath()::resolveSibling)
        .filter(Files::isRegularFile)
        .findFirst();
  }

  private static String digest(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return DigestUtils.sha256Hex(in);
    }
  }
}
