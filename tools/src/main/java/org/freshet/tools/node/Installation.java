package org.freshet.tools.node;

import com.sun.security.auth.module.UnixSystem;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.freshet.tools.io.FileTrees;

/**
 * An unpacked distribution and the processes that run from it.
 *
 * <p>Elasticsearch refuses to run as root, so root hands the folder to the user {@code nobody} and
 * runs every script as that user. Whatever a script reads is copied into the folder first, since
 * the checkout may be out of that user's reach.
 */
final class Installation {
  private static final boolean ROOT = new UnixSystem().getUid() == 0;
  private static final int NOBODY = 65534;

  private final Path home;
  private final List<ProcessHandle> started = new ArrayList<>();
  private Path jdk = Path.of(System.getProperty("java.home"));
  private boolean deleted;

  Installation() throws IOException {
    home = Files.createTempDirectory("freshet-node-").toRealPath();
  }

  Path home() {
    return home;
  }

  synchronized void unpack(Path distribution) throws IOException {
    checkNotDeleted();
    FileTrees.unzip(distribution, home, name -> true);
    Files.createDirectories(home.resolve("tmp"));
    for (Path script : FileTrees.list(home.resolve("bin"))) {
      Files.setPosixFilePermissions(script, PosixFilePermissions.fromString("rwxr-xr-x"));
    }
    if (ROOT && !nobodyCan("-x", jdk.resolve("bin/java"))) {
      Path copy = home.resolve("jdk");
      run(new ProcessBuilder("cp", "-R", jdk.toRealPath().toString(), copy.toString()));
      jdk = copy;
    }
  }

  void installPlugin(Path zip) throws IOException {
    Path copy = Files.copy(zip, home.resolve("tmp").resolve(zip.getFileName().toString()));
    run(script("elasticsearch-plugin", "install", "--batch", copy.toUri().toString()));
    Files.delete(copy);
  }

  /** Lets the node write in a folder, and in all that it holds. */
  void handOver(Path folder) throws IOException {
    if (ROOT) {
      run(new ProcessBuilder("chown", "-hR", NOBODY + ":" + NOBODY, folder.toString()));
    }
  }

  /** Throws if the folders above this one are closed to the node. */
  void requireReach(Path folder) throws IOException {
    if (ROOT && !nobodyCan("-d", folder)) {
      throw new IOException(
          ("Elasticsearch does not run as root but as the user nobody, who cannot reach %s;"
                  + " choose a folder under /var/tmp or /srv, or run as an ordinary user")
              .formatted(folder));
    }
  }

  /** The command for a script in {@code bin}, with the folder made ready for it. */
  ProcessBuilder script(String name, String... arguments) throws IOException {
    handOver(home);
    ProcessBuilder builder = unprivileged(home.resolve("bin").resolve(name).toString(), arguments);
    Map<String, String> environment = builder.environment();
    // The user's settings for a real installation must not reach this one.
    environment.keySet().removeIf(key -> key.startsWith("ES_") || key.contains("JAVA_"));
    environment.put("ES_JAVA_HOME", jdk.toString());
    environment.put("ES_TMPDIR", home.resolve("tmp").toString());
    environment.put("TMPDIR", home.resolve("tmp").toString());
    environment.put("CLI_JAVA_OPTS", "-XX:TieredStopAtLevel=1");
    return builder;
  }

  /** Starts a process that {@link #delete} will end. */
  synchronized Process start(ProcessBuilder builder) throws IOException {
    checkNotDeleted();
    Process process = builder.directory(home.toFile()).redirectErrorStream(true).start();
    started.add(process.toHandle());
    process.getOutputStream().close();
    return process;
  }

  /** Runs a command to its end and returns what it printed; a failure throws. */
  String run(ProcessBuilder builder) throws IOException {
    Process process = start(builder);
    String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    if (exitStatus(process) != 0) {
      throw new IOException(String.join(" ", builder.command()) + " failed:\n" + output);
    }
    return output;
  }

  /** Ends every process that was started here, and their children, without warning. */
  synchronized void killAll() {
    for (ProcessHandle process : started) {
      // Listed first, because children cannot be found once their parent is gone.
      List<ProcessHandle> children = process.descendants().toList();
      children.forEach(ProcessHandle::destroyForcibly);
      children.forEach(child -> child.onExit().join());
      process.destroyForcibly();
      process.onExit().join();
    }
    started.clear();
  }

  synchronized void delete() throws IOException {
    deleted = true;
    killAll();
    FileTrees.delete(home);
  }

  private boolean nobodyCan(String test, Path file) throws IOException {
    try {
      return exitStatus(start(unprivileged("test", test, file.toString()))) == 0;
    } catch (IOException e) {
      throw new IOException(
          "Elasticsearch does not run as root, and setpriv (from util-linux) could not be started"
              + " to change user; install it, or run as an ordinary user",
          e);
    }
  }

  private static ProcessBuilder unprivileged(String program, String... arguments) {
    List<String> command = new ArrayList<>();
    if (ROOT) {
      command.addAll(
          List.of("setpriv", "--reuid=" + NOBODY, "--regid=" + NOBODY, "--clear-groups"));
    }
    command.add(program);
    command.addAll(List.of(arguments));
    return new ProcessBuilder(command);
  }

  private static int exitStatus(Process process) throws InterruptedIOException {
    try {
      return process.waitFor();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while waiting for process " + process.pid());
    }
  }

  private void checkNotDeleted() throws IOException {
    if (deleted) {
      throw new IOException("the node is closed");
    }
  }
}
