package org.freshet.simd;

import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.logging.Logger;
import javax.management.JMException;
import javax.management.ObjectName;
import org.apache.lucene.util.Constants;

/** Picks the kernels once, without loading the Vector API where it is missing. */
final class KernelChoice {
  /** A system property that narrows the kernels to 128 or 256 bits; 0 asks for scalar ones. */
  static final String BITS_PROPERTY = "freshet.vector_bits";

  static final Kernels BEST = choose();
  static final SignKernels BEST_FOR_SIGNS = chooseForSigns();

  private KernelChoice() {}

  private static Kernels choose() {
    String obstacle = obstacle();
    if (obstacle == null) {
      return new PanamaKernels();
    }
    Logger.getLogger(Kernels.class.getName())
        .warning("Vector search runs on slow scalar kernels because " + obstacle);
    return new ScalarKernels(obstacle);
  }

  /** Why the Vector API cannot be used, or null if it can. */
  private static String obstacle() {
    if (ModuleLayer.boot().findModule("jdk.incubator.vector").isEmpty()) {
      return "the JVM was started without --add-modules=jdk.incubator.vector";
    }
    if (!Constants.IS_HOTSPOT_VM || Constants.IS_CLIENT_VM) {
      return "the JVM runs without the C2 compiler, which the Vector API needs to be fast";
    }
    if (Integer.getInteger(BITS_PROPERTY, 128) < 128) {
      return "the system property " + BITS_PROPERTY + " is below 128";
    }
    if (PanamaKernels.machineBits() < 128) {
      return "the processor has no vector registers of 128 bits or more";
    }
    return null;
  }

  private static SignKernels chooseForSigns() {
    if (BEST instanceof ScalarKernels) {
      return new ScalarSignKernels();
    }
    boolean wide =
        PanamaKernels.BITS == 512
            && (System.getProperty(BITS_PROPERTY) != null || processorHas("avx512_vbmi"));
    return wide ? new WideSignKernels() : new PanamaSignKernels();
  }

  /** Whether HotSpot lists a feature. No API says so, but its {@code VM.info} command does. */
  static boolean processorHas(String feature) {
    try {
      Object info =
          ManagementFactory.getPlatformMBeanServer()
              .invoke(
                  new ObjectName("com.sun.management:type=DiagnosticCommand"),
                  "vmInfo",
                  null,
                  null);
      return String.valueOf(info)
          .lines()
          .filter(line -> line.startsWith("CPU:"))
          .anyMatch(line -> List.of(line.split(",\\s*")).contains(feature));
    } catch (JMException | RuntimeException | LinkageError e) {
      Logger.getLogger(Kernels.class.getName())
          .info("Cannot tell whether the processor has " + feature + ": " + e);
      return false;
    }
  }
}
