package org.freshet.rest;

import java.net.URI;
import org.freshet.tools.rest.JsonClient;

/** Opens the shared node to tests in other packages. */
public abstract class SharedNodeTestCase extends RestTestCase {
  protected static JsonClient client() {
    return client;
  }

  protected static URI url() {
    return node.uri();
  }

  /** Formats JSON that is written with single quotes. */
  protected static String body(String template, Object... arguments) {
    return json(template, arguments);
  }
}
