package org.freshet.bench.cold;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.invoke.MethodHandle;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.freshet.tools.io.FileTrees;

/** Drops this process's own files from the page cache, and counts what it reads. Only for Linux. */
final class PageCache {
  private static final int DONT_NEED = 4;
  private static final MethodHandle MADVISE = call("madvise", JAVA_LONG, JAVA_LONG, JAVA_INT);
  private static final MethodHandle OPEN = call("open", ADDRESS, JAVA_INT);
  private static final MethodHandle FADVISE =
      call("posix_fadvise", JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_INT);
  private static final MethodHandle CLOSE = call("close", JAVA_INT);

  private PageCache() {}

  @SuppressWarnings("restricted") // The benchmark's JVMs have native access.
  private static MethodHandle call(String name, MemoryLayout... arguments) {
    Linker linker = Linker.nativeLinker();
    return linker.downcallHandle(
        linker.defaultLookup().findOrThrow(name), FunctionDescriptor.of(JAVA_INT, arguments));
  }

  /** The system keeps pages that are mapped, so they are taken out of their mappings first. */
  static void evict(Path folder) throws IOException {
    String prefix = " " + folder.toRealPath() + "/";
    for (String mapping : Files.readAllLines(Path.of("/proc/self/maps"))) {
      if (mapping.contains(prefix)) {
        String[] bounds = mapping.split("[- ]", 3);
        long start = Long.parseUnsignedLong(bounds[0], 16);
        invoke(MADVISE, start, Long.parseUnsignedLong(bounds[1], 16) - start, DONT_NEED);
      }
    }
    try (Arena arena = Arena.ofConfined()) {
      for (Path file : FileTrees.list(folder)) {
        int descriptor = invoke(OPEN, arena.allocateFrom(file.toString()), 0);
        invoke(FADVISE, descriptor, 0L, 0L, DONT_NEED);
        invoke(CLOSE, descriptor);
      }
    }
  }

  private static int invoke(MethodHandle call, Object... arguments) throws IOException {
    int result;
    try {
      result = (int) call.invokeWithArguments(arguments);
    } catch (Throwable e) {
      throw new IOException("a system call could not be made", e);
    }
    if (result < 0) {
      throw new IOException("a system call failed on " + Arrays.toString(arguments));
    }
    return result;
  }

  /** How often this process has waited for a page. */
  static long majorFaults() throws IOException {
    String status = Files.readString(Path.of("/proc/self/stat"));
    return Long.parseLong(status.substring(status.lastIndexOf(')')).split(" ", -1)[10]);
  }

  /** What it has had the disk read. */
  static long bytesRead() throws IOException {
    String label = "read_bytes: ";
    return Files.readAllLines(Path.of("/proc/self/io")).stream()
        .filter(line -> line.startsWith(label))
        .mapToLong(line -> Long.parseLong(line.substring(label.length())))
        .sum();
  }
}
