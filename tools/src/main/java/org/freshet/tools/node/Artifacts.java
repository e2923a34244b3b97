package org.freshet.tools.node;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;

/** What the build leaves in the checkout, which the system property {@code freshet.home} names. */
public final class Artifacts {
  private Artifacts() {}

  /** The plugin, as users install it. */
  public static Path pluginZip() throws IOException {
    return built(
        "target/releases/freshet-%s-es%s.zip".formatted(freshetVersion(), elasticsearchVersion()));
  }

  /** Elasticsearch's own distribution. */
  public static Path distributionZip() throws IOException {
    return built("tools/target/distribution/elasticsearch-" + elasticsearchVersion() + ".zip");
  }

  /** The release that these tools belong to. */
  public static String freshetVersion() throws IOException {
    return version("freshet");
  }

  /** The version of Elasticsearch that this build of the plugin installs in. */
  public static String elasticsearchVersion() throws IOException {
    return version("elasticsearch");
  }

  /** The root of the checkout. */
  public static Path home() {
    return Path.of(System.getProperty("freshet.home", "")).toAbsolutePath().normalize();
  }

  /** Whether this runs from the tools zip, which holds none of these files. */
  public static boolean isPackaged() {
    return Boolean.getBoolean("freshet.packaged");
  }

  private static Path built(String name) throws IOException {
    Path file = home().resolve(name);
    if (!Files.isRegularFile(file)) {
      throw new IOException(
          file + " is missing; build it with: mvn -f build/pom.xml -DskipTests package");
    }
    return file;
  }

  private static String version(String of) throws IOException {
    try (InputStream in = Artifacts.class.getResourceAsStream("versions.properties")) {
      Properties versions = new Properties();
      versions.load(in);
      return versions.getProperty(of);
    }
  }
}
