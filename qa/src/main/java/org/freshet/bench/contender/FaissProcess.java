package org.freshet.bench.contender;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.Writer;
import java.lang.ProcessBuilder.Redirect;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A Python script that uses Faiss, and answers each line of JSON with a line. */
final class FaissProcess implements Closeable {
  private static final String NEEDS =
      "it needs Debian's python3-faiss, or FRESHET_PYTHON set to a Python that has Faiss";

  private static final ObjectMapper JSON = new ObjectMapper();

  private final Process process;
  private final Writer requests;
  private final BufferedReader replies;

  /** Starts a script that lies beside this class. */
  FaissProcess(String script, Map<String, String> environment, Object... arguments)
      throws IOException {
    List<String> command = new ArrayList<>(List.of(python(), "-c"));
    try (InputStream source = FaissProcess.class.getResourceAsStream(script)) {
      command.add(new String(source.readAllBytes(), StandardCharsets.UTF_8));
    }
    Arrays.stream(arguments).map(String::valueOf).forEach(command::add);
    ProcessBuilder builder = new ProcessBuilder(command).redirectError(Redirect.INHERIT);
    builder.environment().putAll(environment);
    process = builder.start();
    requests = process.outputWriter(StandardCharsets.UTF_8);
    replies = process.inputReader(StandardCharsets.UTF_8);
  }

  /** The options that Faiss was compiled with; empty if there is no Python that has it. */
  static Optional<String> compileOptions() {
    try {
      Process python =
          new ProcessBuilder(python(), "-c", "import faiss; print(faiss.get_compile_options())")
              .redirectError(Redirect.DISCARD)
              .start();
      try (BufferedReader output = python.inputReader(StandardCharsets.UTF_8)) {
        return Optional.ofNullable(output.readLine());
      }
    } catch (IOException _) {
      return Optional.empty();
    }
  }

  String ask(Object request) throws IOException {
    requests.append(JSON.writeValueAsString(request)).append('\n').flush();
    return reply();
  }

  String reply() throws IOException {
    String line = replies.readLine();
    if (line == null) {
      throw new IOException("Faiss has ended; " + NEEDS);
    }
    return line;
  }

  @Override
  public void close() {
    process.destroy();
  }

  private static String python() {
    return System.getenv().getOrDefault("FRESHET_PYTHON", "/usr/bin/python3");
  }
}
