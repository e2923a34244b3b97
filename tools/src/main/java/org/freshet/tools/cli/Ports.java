package org.freshet.tools.cli;

import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;

/** Checks a port before a node starts, which would take twenty seconds to find it taken. */
final class Ports {
  private static final int MAX_PORT = 65_535;

  private Ports() {}

  static int requireFree(int port) throws IOException {
    if (port < 0 || port > MAX_PORT) {
      throw new IllegalArgumentException(
          "--port must be between 0 and " + MAX_PORT + " but was " + port);
    }
    try (ServerSocket _ = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
      return port;
    } catch (BindException e) {
      throw new IOException("cannot use port " + port + ": " + e.getMessage(), e);
    }
  }
}
