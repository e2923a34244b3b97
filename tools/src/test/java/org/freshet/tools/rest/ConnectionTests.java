package org.freshet.tools.rest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.apache.hc.core5.ssl.SSLContexts;
import org.junit.AfterClass;
import org.junit.BeforeClass;
import org.junit.ClassRule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** Credentials and trust, against a server with its own certificate that echoes the former. */
public class ConnectionTests {
  @ClassRule public static final TemporaryFolder TEMPORARY = new TemporaryFolder();

  private static HttpsServer server;
  private static URI uri;
  private static Path caFile;

  @BeforeClass
  public static void startServer() throws Exception {
    Path store = TEMPORARY.getRoot().toPath().resolve("server.p12");
    List<String> command =
        new ArrayList<>(
            List.of(
                System.getProperty("java.home") + "/bin/keytool", "-keystore", store.toString()));
    command.addAll(
        List.of(
            "-genkeypair -keyalg EC -dname CN=test -ext san=ip:127.0.0.1 -storepass secret"
                .split(" ")));
    assertThat(new ProcessBuilder(command).start().waitFor()).isZero();
    char[] password = "secret".toCharArray();
    KeyStore keys = KeyStore.getInstance(store.toFile(), password);
    String certificate =
        Base64.getMimeEncoder().encodeToString(keys.getCertificate("mykey").getEncoded());
    caFile =
        Files.writeString(
            store.resolveSibling("ca.crt"),
            "-----BEGIN CERTIFICATE-----\n" + certificate + "\n-----END CERTIFICATE-----\n");

    server = HttpsServer.create(new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0), 0);
    server.setHttpsConfigurator(
        new HttpsConfigurator(SSLContexts.custom().loadKeyMaterial(keys, password).build()));
    server.createContext(
        "/",
        exchange -> {
          try (exchange) {
            exchange.sendResponseHeaders(200, 0);
            exchange
                .getResponseBody()
                .write(
                    ("[\"" + exchange.getRequestHeaders().getFirst("Authorization") + "\"]")
                        .getBytes(UTF_8));
          }
        });
    server.start();
    uri = URI.create("https://127.0.0.1:" + server.getAddress().getPort());
  }

  @AfterClass
  public static void stopServer() {
    server.stop(0);
  }

  @Test
  public void credentialsComeFromTheEnvironment() throws IOException {
    assertThat(sent(caFile, Map.of())).isEqualTo("null");
    assertThat(sent(caFile, Map.of("FRESHET_API_KEY", "YTpi"))).isEqualTo("ApiKey YTpi");
    assertThat(sent(caFile, Map.of("FRESHET_API_KEY", "a:b"))).isEqualTo("ApiKey YTpi");
    assertThat(sent(caFile, Map.of("FRESHET_USER", "a", "FRESHET_PASSWORD", "b")))
        .isEqualTo("Basic YTpi");
    assertThat(sent(caFile, Map.of("FRESHET_PASSWORD", "b"))).isEqualTo("Basic ZWxhc3RpYzpi");
  }

  @Test
  public void anUnknownCertificateIsNotTrusted() throws IOException {
    assertThatThrownBy(() -> sent(null, Map.of())).hasMessageContaining("--ca-file");
    Path words = Files.writeString(caFile.resolveSibling("words.txt"), "words");
    assertThatThrownBy(() -> sent(words, Map.of())).hasMessageContaining("holds no certificate");
  }

  @Test
  public void badAddressesAreRefusedWithoutShowingAPassword() {
    assertThatThrownBy(() -> Connection.open(URI.create("localhost:9200"), null, Map.of()))
        .hasMessageContaining("must be like http://");
    assertThatThrownBy(
            () -> Connection.open(URI.create("http://me:hunter2@127.0.0.1"), null, Map.of()))
        .hasMessageContaining("FRESHET_PASSWORD")
        .hasMessageNotContaining("hunter2");
  }

  private static String sent(Path trusted, Map<String, String> environment) throws IOException {
    try (JsonClient client = Connection.open(uri, trusted, environment)) {
      return client.get("/").get(0).asText();
    }
  }
}
