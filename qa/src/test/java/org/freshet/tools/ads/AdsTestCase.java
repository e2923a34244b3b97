package org.freshet.tools.ads;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.freshet.rest.SharedNodeTestCase;
import org.freshet.tools.encode.Models;
import org.freshet.tools.load.Outcome;
import org.freshet.tools.load.Spelling;
import org.freshet.tools.rest.Index;
import org.freshet.tools.table.Table;
import org.junit.After;
import org.junit.Rule;
import org.junit.rules.TemporaryFolder;

/** Serves the app from the shared node. */
public abstract class AdsTestCase extends SharedNodeTestCase {
  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  AdIndex ads = new AdIndex(new Index(client(), "test"), Models.DEFAULT);
  final List<String> notes = new ArrayList<>();
  AdServer server;

  @After
  public void stopServer() throws IOException {
    if (server != null) {
      server.close();
    }
  }

  void serveSample(int size, Instant now) throws IOException {
    ads.load(Sample.generate(size, now));
    server = new AdServer(ads, 0);
  }

  Outcome serveTable(String csv, Map<AdTable.Part, String> columns) throws IOException {
    Path file = Files.writeString(temporary.getRoot().toPath().resolve("ads.csv"), csv);
    Table table = AdTable.of(Table.of(file, Table.Dialect.DETECTED), columns, notes::add);
    Outcome outcome = ads.load(table, Spelling.DETECTED, file.resolveSibling("rejects"));
    server = new AdServer(ads, 0);
    return outcome;
  }
}
