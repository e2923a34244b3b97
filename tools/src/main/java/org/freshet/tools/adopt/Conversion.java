package org.freshet.tools.adopt;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.apache.lucene.util.IORunnable;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;

/**
 * Hands the {@code dense_vector} fields of one index to Freshet, or back. It goes by the state that
 * it finds, so one that was cut short is finished by running it again.
 */
public final class Conversion {
  private record Step(String description, IORunnable action) {}

  private final IndexFacts facts;
  private final Index index;
  private final PrintStream out;
  private final boolean back;
  private final List<String> fields = new ArrayList<>();
  private final List<Step> steps = new ArrayList<>();

  private Conversion(IndexFacts facts, boolean back, PrintStream out) {
    this.facts = facts;
    this.index = facts.index();
    this.back = back;
    this.out = out;
  }

  /** Checks the cluster, and prints what adopting the index will do. */
  public static Conversion adopt(IndexFacts facts, PrintStream out) throws IOException {
    return new Conversion(facts, false, out).plan();
  }

  /** The same for giving it back. */
  public static Conversion revert(IndexFacts facts, PrintStream out) throws IOException {
    return new Conversion(facts, true, out).plan();
  }

  private Conversion plan() throws IOException {
    out.println("Index [" + index.name() + "]");
    chooseFields();
    new Checks(facts, out).run();
    boolean closes = back ? planRevert() : planAdoption();
    if (back && facts.isRouted()) {
      out.println(
          "It has a router, and so goes on needing the plugin: without that, a get would miss and an"
              + " id could be doubled. To leave, reindex it with \"routing\": \"discard\" in dest.");
    }
    out.println("The steps:");
    for (int i = 0; i < steps.size(); i++) {
      out.println("  " + (i + 1) + ". " + steps.get(i).description);
    }
    out.println(
        closes
            ? "While the index is closed, it refuses searches and writes. That lasts until its shards"
                + " have opened again: a few seconds as a rule, as no vectors are read."
            : "The index is not closed.");
    out.println(
        "The mapping and the documents stay as they are. If this is cut short, run it again.");
    return this;
  }

  private void chooseFields() {
    facts
        .denseVectors()
        .forEach(
            (path, field) -> {
              // A field that is no longer served may still have segments of Freshet's.
              Optional<String> obstacle = back ? Optional.empty() : IndexFacts.obstacle(field);
              obstacle.ifPresentOrElse(
                  reason -> out.println("[" + path + "] stays stock: " + reason + "."),
                  () -> fields.add(path));
            });
    if (back && fields.isEmpty() && facts.mapsOwnTypes()) {
      throw new IllegalArgumentException(
          "[%s] has no dense_vector to give back; a stream_vector leaves by a reindex"
              .formatted(index.name()));
    } else if (!back && fields.isEmpty()) {
      throw new IllegalArgumentException(
          "[" + index.name() + "] has no dense_vector field that Freshet can serve");
    }
  }

  /** Returns whether the index is closed on the way. */
  private boolean planAdoption() {
    boolean closes = facts.closed() || !facts.isOn(IndexFacts.ENGINE);
    if (closes) {
      whileClosed(Map.of(IndexFacts.ENGINE, true, IndexFacts.SERVES, true));
    } else {
      set(Collections.singletonMap(IndexFacts.SERVES, true));
    }
    rewrite("Freshet's format");
    return closes;
  }

  private boolean planRevert() throws IOException {
    boolean hasEngine = facts.isOn(IndexFacts.ENGINE);
    if (!hasEngine && !facts.closed() && !hasStages()) {
      steps.add(new Step("Nothing: Freshet has no part in its vectors.", () -> {}));
      return false;
    } else if (!hasEngine || facts.closed()) {
      whileClosed(Map.of(IndexFacts.ENGINE, true, IndexFacts.SERVES, false));
    } else {
      set(Collections.singletonMap(IndexFacts.SERVES, false));
    }
    rewrite("the stock format");
    Map<String, Boolean> reset = new HashMap<>(Collections.singletonMap(IndexFacts.SERVES, null));
    if (facts.mapsOwnTypes()) {
      out.println("It also maps a type of Freshet's own, and so goes on needing the plugin.");
      set(reset);
      return !hasEngine || facts.closed();
    }
    reset.put(IndexFacts.ENGINE, null);
    whileClosed(reset);
    return true;
  }

  private boolean hasStages() throws IOException {
    return index
        .call("list the stages of", "GET", "/_freshet/stages", null)
        .findValuesAsText("type")
        .stream()
        .anyMatch(type -> !type.equals("stock"));
  }

  private void rewrite(String format) {
    steps.add(
        new Step(
            "Rewrite %s in %s, a segment at a time, while searches and writes go on."
                .formatted(fields, format),
            new Rewriter(index, fields, back)::run));
  }

  private void set(Map<String, Boolean> settings) {
    steps.add(new Step("Set " + describe(settings) + ".", () -> put(settings)));
  }

  private void whileClosed(Map<String, Boolean> settings) {
    steps.add(
        new Step(
            "Close the index, set " + describe(settings) + ", and open it.",
            () -> {
              // Closing flushes too, but while it refuses writes.
              index.send("POST", "/_flush", null);
              long start = System.nanoTime();
              JsonNode closed =
                  index.call("close", "POST", "/_close?wait_for_active_shards=0", null);
              try {
                if (!closed.path("acknowledged").asBoolean()) {
                  throw new IOException(
                      "cannot close [" + index.name() + "]: " + JsonClient.reason(closed));
                }
                put(settings);
              } finally {
                index.call("open", "POST", "/_open", null);
              }
              out.printf(Locale.ROOT, "The index was closed for %.1f s.%n", secondsSince(start));
              Rewriter.awaitCopies(index);
            }));
  }

  private void put(Map<String, Boolean> settings) throws IOException {
    JsonNode reply = index.call("change the settings of", "PUT", "/_settings", settings);
    if (!reply.path("acknowledged").asBoolean()) {
      throw new IOException(
          "not every node has taken the settings of [" + index.name() + "] in time");
    }
  }

  private static String describe(Map<String, Boolean> settings) {
    return settings.keySet().stream()
        .sorted()
        .map(key -> key + " to " + settings.get(key))
        .collect(Collectors.joining(" and "));
  }

  /** Takes the steps, and measures with so many stored documents before and after; 0 for none. */
  public void run(int sample) throws IOException {
    // Only a run that was cut short finds it closed, and "before" is then past.
    Reading before = facts.closed() ? null : Reading.of(index, fields, sample, out);
    long start = System.nanoTime();
    for (Step step : steps) {
      step.action.run();
    }
    out.printf(Locale.ROOT, "Done in %.1f s.%n", secondsSince(start));
    if (before != null) {
      out.println();
      out.println(before.beside(Reading.of(index, fields, sample, out)));
    }
    out.println(
        back
            ? "Snapshots from the time in between need the plugin, and so do templates with its settings."
            : "The queries were stored documents; ./freshet recall takes your own. ./freshet revert goes back.");
  }

  private static double secondsSince(long nanos) {
    return (System.nanoTime() - nanos) / 1e9;
  }
}
