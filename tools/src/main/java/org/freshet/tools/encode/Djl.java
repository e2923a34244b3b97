package org.freshet.tools.encode;

import org.freshet.tools.io.Cache;

/** Settings that DJL must have before any of its classes load. */
public final class Djl {
  private Djl() {}

  /** Without this, DJL asks a cloud metadata address where it is running, to report its use. */
  public static void keepOffline() {
    System.setProperty("ai.djl.offline", "true");
    System.setProperty("OPT_OUT_TRACKING", "true");
    // Its native library is unpacked here, and not into a dot folder of its own.
    System.setProperty("DJL_CACHE_DIR", Cache.standard().root().resolve("djl").toString());
  }
}
