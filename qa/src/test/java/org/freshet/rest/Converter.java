package org.freshet.rest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import org.freshet.tools.adopt.ConversionPlan;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;

/**
 * Does what {@code adopt} and {@code revert} do, without measuring, and returns what they print.
 */
record Converter(JsonClient client, String name) {
  String adopt() throws IOException {
    ByteArrayOutputStream printed = new ByteArrayOutputStream();
    ConversionPlan.adopt(new Index(client, name), new PrintStream(printed, true, UTF_8)).run(0);
    return printed.toString(UTF_8);
  }

  String revert() throws IOException {
    ByteArrayOutputStream printed = new ByteArrayOutputStream();
    ConversionPlan.revert(new Index(client, name), new PrintStream(printed, true, UTF_8)).run(0);
    return printed.toString(UTF_8);
  }
}
