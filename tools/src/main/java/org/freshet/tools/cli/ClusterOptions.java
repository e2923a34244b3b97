package org.freshet.tools.cli;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import org.freshet.tools.rest.Connection;
import org.freshet.tools.rest.JsonClient;
import picocli.CommandLine.Option;

/** The options that say which cluster to talk to. */
final class ClusterOptions {
  static final String FOOTER =
      "%nCredentials come from FRESHET_API_KEY, or FRESHET_PASSWORD and FRESHET_USER (default: elastic).";

  private static final URI LOCAL = URI.create("http://127.0.0.1:9200");

  @Option(
      names = "--url",
      paramLabel = "URL",
      description = "The cluster, such as http://localhost:9200.")
  URI url;

  @Option(
      names = "--ca-file",
      paramLabel = "FILE",
      description = "The certificate of the cluster's CA.")
  Path caFile;

  JsonClient connect() throws IOException {
    return Connection.open(url == null ? LOCAL : url, caFile, System.getenv());
  }
}
