package org.freshet.bench.run;

import com.sun.management.OperatingSystemMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.lucene.util.Constants;
import org.freshet.bench.measure.Fork;
import org.freshet.tools.io.Cache;
import org.freshet.tools.io.FileTrees;
import org.freshet.tools.node.Artifacts;

/** This machine, and how a measured JVM is started on it. */
final class Machine {
  private Machine() {}

  static String describe() throws IOException {
    long memory =
        ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize();
    return "%s, %s cores, %s GiB, %s, JDK %s"
        .formatted(
            processor(),
            Runtime.getRuntime().availableProcessors(),
            Math.round(memory / (double) (1L << 30)),
            Constants.OS_NAME,
            Runtime.version());
  }

  /** A JVM with the native libraries, the collector and the Lucene settings that a node has. */
  static Fork.Jvm jvm(Options options, Cache cache, Path log, int heapPercent) throws IOException {
    List<String> flags =
        new ArrayList<>(
            List.of(
                "--add-modules=jdk.incubator.vector",
                "--enable-native-access=ALL-UNNAMED",
                "-XX:+UseG1GC",
                "-XX:InitialRAMPercentage=2",
                "-XX:MaxRAMPercentage=" + heapPercent,
                // As on a node. The first touch of a page can cost more than a whole search.
                "-XX:+AlwaysPreTouch",
                "-XX:MaxNewSize=128m",
                "-Dorg.apache.lucene.store.defaultReadAdvice=normal",
                "-Dorg.apache.lucene.store.MMapDirectory.sharedArenaMaxPermits=1",
                "-Des.nativelibs.path=" + nativeLibraries(cache)));
    flags.addAll(options.jvmOptions());
    return new Fork.Jvm(
        flags,
        options.avx2
            ? Map.of(
                "JVECTOR_MAX_ISA", "avx2", "FAISS_OPT_LEVEL", "AVX2", "FAISS_SIMD_LEVEL", "AVX2")
            : Map.of(),
        log);
  }

  private static Path nativeLibraries(Cache cache) throws IOException {
    String platform =
        "lib/platform/"
            + (Constants.MAC_OS_X ? "darwin-" : "linux-")
            + (Constants.OS_ARCH.equals("aarch64") ? "aarch64" : "x64");
    return cache
        .get(
            "native/" + Artifacts.elasticsearchVersion(),
            folder ->
                FileTrees.unzip(
                    Artifacts.distributionZip(), folder, name -> name.startsWith(platform)))
        .resolve(platform);
  }

  private static String processor() throws IOException {
    Path info = Path.of("/proc/cpuinfo");
    List<String> lines = Files.isReadable(info) ? Files.readAllLines(info) : List.of();
    return lines.stream()
        .filter(line -> line.startsWith("model name"))
        .map(line -> line.substring(line.indexOf(':') + 1).strip())
        .findFirst()
        .orElse(Constants.OS_ARCH);
  }
}
