package org.freshet.bench.measure;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.ProcessBuilder.Redirect;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.lucene.util.IOUtils;
import org.freshet.tools.io.FileTrees;

/**
 * An object that lives in a JVM of its own.
 *
 * <p>Vector formats share much of Lucene's code. In one JVM each would spoil the others' type
 * profiles, and the stock ones, which share the most, would lose the most. Calls travel as
 * serialized lambdas over a socket in a private folder; standard output would not do, because the
 * JVM and profilers write there too.
 *
 * @param <S> the object's type
 */
public final class Fork<S> implements Closeable {
  private static final int BUFFER_BYTES = 1 << 16;

  /** How to start the JVM, and the file to which its output is added. */
  public record Jvm(List<String> options, Map<String, String> environment, Path log) {}

  /** Makes the object, in the other JVM. */
  @FunctionalInterface
  public interface Factory<S> extends Serializable {
    S create() throws IOException;
  }

  /** Runs in the other JVM. What it captures and what it returns must be serializable. */
  @FunctionalInterface
  public interface Call<S, R> extends Serializable {
    R apply(S object) throws IOException;
  }

  private record Reply(Object value, String failure) implements Serializable {}

  private final Process process;
  private final SocketChannel channel;
  private final Path log;

  private Fork(Process process, SocketChannel channel, Path log) {
    this.process = process;
    this.channel = channel;
    this.log = log;
  }

  /** Starts a JVM with this one's class path, and makes the object in it. */
  public static <S> Fork<S> start(Jvm jvm, Factory<S> factory) throws IOException {
    Path folder = Files.createTempDirectory("freshet-fork");
    Path socket = folder.resolve("s");
    Fork<S> fork;
    try (ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
      server.bind(UnixDomainSocketAddress.of(socket));
      Process process = launch(jvm, socket);
      // Ends the wait for a JVM that dies before it connects.
      var _ = process.onExit().thenRun(() -> IOUtils.closeWhileHandlingException(server));
      try {
        fork = new Fork<>(process, server.accept(), jvm.log());
      } catch (IOException e) {
        process.destroyForcibly();
        throw new IOException("a benchmark JVM did not start; see " + jvm.log(), e);
      }
    } finally {
      FileTrees.delete(folder);
    }
    try {
      fork.exchange(factory);
      return fork;
    } catch (IOException e) {
      fork.close();
      throw e;
    }
  }

  /** Runs a call on the object and waits for its result. */
  @SuppressWarnings("unchecked") // The other side sends back what this very call returned.
  public <R> R call(Call<S, R> call) throws IOException {
    return (R) exchange(call);
  }

  /** Ends the JVM in good order, so that a profiler in it can write its file. */
  @Override
  public void close() throws IOException {
    channel.close();
    process.onExit().join();
  }

  /** The other JVM: answers calls until the socket closes. */
  @SuppressWarnings("unchecked") // The calls come from a Fork of the factory's type.
  public static void main(String[] arguments) throws IOException {
    // A long build must not outlive a benchmark that was killed.
    ProcessHandle.current()
        .parent()
        .ifPresent(
            parent -> {
              var _ = parent.onExit().thenRun(() -> Runtime.getRuntime().halt(1));
            });
    try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(arguments[0]))) {
      Object object = null;
      while (true) {
        Object request = read(channel);
        Reply reply = new Reply(null, null);
        try {
          if (request instanceof Factory<?> factory) {
            object = factory.create();
          } else {
            reply = new Reply(((Call<Object, ?>) request).apply(object), null);
          }
        } catch (IOException | RuntimeException e) {
          e.printStackTrace(System.err);
          reply = new Reply(null, e.toString());
        }
        write(channel, reply);
      }
    } catch (EOFException _) {
      System.exit(0);
    }
  }

  private Object exchange(Serializable request) throws IOException {
    Reply reply;
    try {
      write(channel, request);
      reply = (Reply) read(channel);
    } catch (IOException e) {
      process.destroyForcibly();
      throw new IOException("lost a benchmark JVM (" + e + "); see " + log, e);
    }
    if (reply.failure() != null) {
      throw new IOException(reply.failure() + "; see " + log);
    }
    return reply.value();
  }

  private static Process launch(Jvm jvm, Path socket) throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(jvm.options());
    command.addAll(List.of("-cp", System.getProperty("java.class.path")));
    command.addAll(List.of(Fork.class.getName(), socket.toString()));
    ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
    builder.environment().putAll(jvm.environment());
    return builder.redirectOutput(Redirect.appendTo(jvm.log().toFile())).start();
  }

  private static void write(SocketChannel channel, Object message) throws IOException {
    ObjectOutputStream out =
        new ObjectOutputStream(
            new BufferedOutputStream(Channels.newOutputStream(channel), BUFFER_BYTES));
    out.writeObject(message);
    out.flush();
  }

  /** The two sides take turns, so the buffer cannot swallow the start of the next message. */
  private static Object read(SocketChannel channel) throws IOException {
    try {
      return new ObjectInputStream(
              new BufferedInputStream(Channels.newInputStream(channel), BUFFER_BYTES))
          .readObject();
    } catch (ClassNotFoundException e) {
      throw new IOException("the class path has changed since the benchmark started", e);
    }
  }
}
