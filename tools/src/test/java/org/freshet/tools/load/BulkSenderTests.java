package org.freshet.tools.load;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import org.freshet.tools.rest.Connection;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;
import org.freshet.tools.table.Row;
import org.junit.Test;

/** Against a server that gives the replies of a busy or unwilling node. */
public class BulkSenderTests extends FileTestCase {
  private final List<List<String>> requests = new CopyOnWriteArrayList<>();

  private record Reply(int status, String body) {}

  @Test
  public void onlyWhatWasTurnedAwayIsSentAgain() throws IOException {
    BulkSender sender =
        send(
            Duration.ofMinutes(1),
            new Reply(429, "<html>busy"),
            items(201, 429, 400, 429),
            items(200, 429),
            items(201));
    assertThat(requests.stream().map(ids -> String.join("", ids)))
        .containsExactly("abcd", "abcd", "bd", "d");
    assertThat(sender.created()).isEqualTo(2);
    assertThat(sender.replaced()).isEqualTo(1);
    assertThat(Files.readAllLines(path("rejects")))
        .containsExactly("{\"line\":3,\"reason\":\"status 400\",\"row\":{\"id\":\"c\"}}");
  }

  @Test
  public void aNodeThatStaysBusyEndsTheLoad() {
    Reply busy = items(429, 429, 429, 429);
    assertThatThrownBy(() -> send(Duration.ofMillis(100), busy, busy, busy))
        .hasMessageContainingAll("has taken nothing", "status 429");
  }

  @Test
  public void aRefusalThatIsNotTheRowsFaultEndsTheLoad() {
    assertThatThrownBy(() -> send(Duration.ZERO, items(403, 403, 403, 403)))
        .hasMessageContaining("cannot write to [ads] (status 403)");
    assertThatThrownBy(() -> send(Duration.ZERO, new Reply(401, "{}")))
        .hasMessageContaining("FRESHET_API_KEY");
    assertThat(path("rejects")).doesNotExist();
  }

  @Test
  public void anIndexThatIsClosedDuringTheLoadEndsIt() {
    String closed =
        items(400, 400, 400, 400)
            .body()
            .replace("\"reason", "\"type\": \"index_closed_exception\", \"reason");
    assertThatThrownBy(() -> send(Duration.ZERO, new Reply(200, closed)))
        .hasMessageContaining("cannot write to [ads] (status 400)");
    assertThat(path("rejects")).doesNotExist();
  }

  @Test
  public void whatADataStreamPutsInItsFailureStoreIsRejected() throws IOException {
    String refusal =
        items(400, 400, 400, 400).body().replace("status 400", "only an op_type of create");
    String created =
        items(201, 409, 200, 201)
            .body()
            .replace("index", "create")
            .replace(": 200", ": 201, \"failure_store\": \"used\"");
    BulkSender sender = send(Duration.ZERO, new Reply(200, refusal), new Reply(200, created));
    assertThat(List.of(sender.created(), sender.kept())).containsExactly(2L, 1L);
    assertThat(Files.readAllLines(path("rejects")))
        .singleElement()
        .asString()
        .contains("\"line\":3", "failure store");
  }

  private BulkSender send(Duration patience, Reply... replies) throws IOException {
    List<Reply> script = new ArrayList<>(List.of(replies));
    HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0), 0);
    server.createContext(
        "/ads/_bulk",
        exchange -> {
          try (exchange) {
            String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
            requests.add(
                body.lines()
                    .filter(line -> line.contains("_id"))
                    .map(line -> line.split("\"", -1)[5])
                    .toList());
            Reply reply = script.removeFirst();
            exchange.sendResponseHeaders(reply.status(), 0);
            exchange.getResponseBody().write(reply.body().getBytes(UTF_8));
          }
        });
    server.start();
    URI uri = URI.create("http://127.0.0.1:" + server.getAddress().getPort());
    try (JsonClient client = Connection.open(uri, null, Map.of());
        Rejects rejects = new Rejects(path("rejects"));
        BulkSender sender =
            new BulkSender(new Index(client, "ads"), _ -> Map.of(), rejects, 2, patience)) {
      int line = 0;
      for (String id : List.of("a", "b", "c", "d")) {
        sender.add(new Row(++line, Map.of("id", id)), id, null, "{}".getBytes(UTF_8));
      }
      sender.finish();
      return sender;
    } finally {
      server.stop(0);
    }
  }

  private static Reply items(int... statuses) {
    String item = "{\"index\": {\"status\": %d, \"error\": {\"reason\": \"status %<d\"}}}";
    return new Reply(
        200,
        Arrays.stream(statuses)
            .mapToObj(item::formatted)
            .collect(Collectors.joining(",", "{\"items\": [", "]}")));
  }
}
