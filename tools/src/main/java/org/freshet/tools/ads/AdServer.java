package org.freshet.tools.ads;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.lucene.util.IOUtils;

/** Serves the page and its JSON routes on loopback. */
public final class AdServer implements Closeable {
  /** This also bounds how many uploads are decoded at once. */
  private static final int THREADS = 6;

  private static final Pattern FILE = Pattern.compile("GET /([a-z]+\\.(html|css|js|svg))");
  private static final Map<String, String> TYPES =
      Map.of(
          "html", "text/html; charset=utf-8",
          "css", "text/css; charset=utf-8",
          "js", "text/javascript; charset=utf-8",
          "svg", "image/svg+xml");

  private final ExecutorService threads = Executors.newFixedThreadPool(THREADS);
  private final Encoders encoders;
  private final Board board;
  private final Search search;
  private final Duplicates duplicates;
  private final HttpServer server;

  /** Starts to serve a loaded index. Port 0 takes any free one. */
  public AdServer(AdIndex ads, int port) throws IOException {
    this(ads, port, Map.of());
  }

  /** The same, with the cosines below which a match is weak in place of the encoders' own. */
  public AdServer(AdIndex ads, int port, Map<Strength.Clue, Double> weakBelow) throws IOException {
    Strength strength = new Strength(ads, weakBelow);
    encoders = new Encoders(ads);
    try {
      board = new Board(ads, encoders);
      server =
          HttpServer.create(new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), port), 0);
    } catch (IOException e) {
      IOUtils.closeWhileHandlingException(encoders);
      throw e;
    }
    search = new Search(ads.index(), board, encoders, strength);
    duplicates = new Duplicates(ads.index(), board);
    server.setExecutor(threads);
    server.createContext("/", this::handle);
    server.start();
  }

  /** The page's address. */
  public URI uri() {
    return URI.create("http://127.0.0.1:" + server.getAddress().getPort() + "/");
  }

  @Override
  public void close() throws IOException {
    server.stop(0);
    // No request may still be inside an encoder's native code when that is freed.
    threads.close();
    encoders.close();
  }

  private void handle(HttpExchange http) throws IOException {
    try (http) {
      Exchange exchange = new Exchange(http);
      try {
        exchange.requireOwnSite();
        route(exchange);
      } catch (Refusal e) {
        exchange.json(e.status(), Map.of("error", e.getMessage()));
      } catch (IOException | UncheckedIOException e) {
        exchange.json(502, Map.of("error", "The search service failed: " + e.getMessage()));
      }
    }
  }

  private void route(Exchange exchange) throws IOException {
    switch (exchange.route()) {
      case "GET /" -> file(exchange, "GET /index.html");
      case "GET /api/overview" -> exchange.json(200, board.overview());
      case "GET /api/stages" -> exchange.json(200, board.stages());
      case "POST /api/search" -> exchange.json(200, search.run(exchange.form()));
      case "POST /api/duplicates" -> exchange.json(200, duplicates.find(exchange.form()));
      case "POST /api/ads" -> exchange.json(201, board.post(exchange.form()));
      case "DELETE /api/ads" -> {
        board.withdraw(exchange.id());
        exchange.json(200, Map.of());
      }
      case "GET /api/photo" -> {
        byte[] photo = board.photo(exchange.id());
        exchange.send(200, photo[1] == 'P' ? "image/png" : "image/jpeg", photo);
      }
      default -> file(exchange, exchange.route());
    }
  }

  private static void file(Exchange exchange, String route) throws IOException {
    Matcher file = FILE.matcher(route);
    try (InputStream in =
        file.matches() ? AdServer.class.getResourceAsStream(file.group(1)) : null) {
      if (in == null) {
        throw new Refusal(404, "There is no such page.");
      }
      exchange.send(200, TYPES.get(file.group(2)), in.readAllBytes());
    }
  }
}
