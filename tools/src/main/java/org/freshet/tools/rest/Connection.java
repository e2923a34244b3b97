package org.freshet.tools.rest;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.util.Base64;
import java.util.Map;
import javax.net.ssl.SSLContext;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpHeaders;
import org.apache.hc.core5.http.message.BasicHeader;
import org.apache.hc.core5.ssl.SSLContexts;

/** Opens clients of the user's own cluster, which may need credentials and a private CA. */
public final class Connection {
  static final String CREDENTIALS = "set FRESHET_API_KEY, or FRESHET_USER and FRESHET_PASSWORD";

  private Connection() {}

  /**
   * A client with the credentials that the environment holds, if any.
   *
   * @param caFile certificates to trust in place of the system's, or null
   */
  public static JsonClient open(URI url, Path caFile, Map<String, String> environment)
      throws IOException {
    if (url.getUserInfo() != null) {
      throw new IllegalArgumentException(
          "--url must hold no password, which other users could see; " + CREDENTIALS);
    }
    if (url.getHost() == null || !String.valueOf(url.getScheme()).matches("https?")) {
      throw new IllegalArgumentException(
          "--url must be like http://localhost:9200 but was [" + url + "]");
    }
    Header[] headers = authorization(environment);
    SSLContext trust = caFile == null ? null : trusting(caFile);
    return new JsonClient(
        url,
        builder -> {
          builder.setDefaultHeaders(headers);
          // Retries are the caller's, which knows what may be sent twice and for how long.
          builder.setHttpClientConfigCallback(http -> http.disableAutomaticRetries());
          if (trust != null) {
            builder.setSSLContext(trust);
          }
        });
  }

  private static Header[] authorization(Map<String, String> environment) {
    String key = environment.getOrDefault("FRESHET_API_KEY", "").strip();
    String password = environment.getOrDefault("FRESHET_PASSWORD", "");
    if (key.isEmpty() && password.isEmpty()) {
      return new Header[0];
    }
    String user = environment.getOrDefault("FRESHET_USER", "elastic");
    // Elasticsearch shows a key both encoded and as its id and secret.
    String value =
        key.isEmpty()
            ? "Basic " + base64(user + ":" + password)
            : "ApiKey " + (key.contains(":") ? base64(key) : key);
    return new Header[] {new BasicHeader(HttpHeaders.AUTHORIZATION, value, true)};
  }

  private static String base64(String text) {
    return Base64.getEncoder().encodeToString(text.getBytes(StandardCharsets.UTF_8));
  }

  private static SSLContext trusting(Path caFile) throws IOException {
    try (InputStream in = Files.newInputStream(caFile)) {
      KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
      store.load(null, null);
      for (Certificate ca : CertificateFactory.getInstance("X.509").generateCertificates(in)) {
        store.setCertificateEntry("ca" + store.size(), ca);
      }
      if (store.size() == 0) {
        throw new GeneralSecurityException("it is empty");
      }
      return SSLContexts.custom().loadTrustMaterial(store, null).build();
    } catch (GeneralSecurityException e) {
      throw new IOException(caFile + " holds no certificate in PEM or DER: " + e.getMessage(), e);
    }
  }
}
