package org.freshet.tools.adopt;

import static org.freshet.tools.adopt.IndexFacts.ENGINE;
import static org.freshet.tools.adopt.IndexFacts.SERVES;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.PrintStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.freshet.tools.rest.Index;

/**
 * Hands the {@code dense_vector} fields of one index to Freshet, or back. It neither closes nor
 * opens the index, and each step leaves it serving. It goes by the state that it finds, so one that
 * was cut short is finished by running it again.
 */
public final class Conversion {
  /** A copy keeps its commit before the last until the writes in the last are on all copies. */
  private static final Duration OLD_COMMITS = Duration.ofMinutes(1);

  private static final Duration PAUSE = Duration.ofMillis(200);

  private final IndexFacts facts;
  private final Index index;
  private final Copies copies;
  private final PrintStream out;
  private final boolean back;
  private final List<String> fields = new ArrayList<>();
  private final Steps steps = new Steps();

  /** Why the index is passed over, or null. */
  private String obstacle;

  private Conversion(IndexFacts facts, boolean back, PrintStream out) throws IOException {
    this.facts = facts;
    this.index = facts.index();
    this.copies = Copies.of(index);
    this.back = back;
    this.out = out;
  }

  /** Checks the shards, and prints what adopting the index will do. */
  public static Conversion adopt(IndexFacts facts, PrintStream out) throws IOException {
    return new Conversion(facts, false, out).plan();
  }

  /** The same for giving it back. */
  public static Conversion revert(IndexFacts facts, PrintStream out) throws IOException {
    return new Conversion(facts, true, out).plan();
  }

  private Conversion plan() throws IOException {
    out.println("Index [" + index.name() + "]");
    if (back) {
      planRevert();
    } else {
      planAdoption();
    }
    if (obstacle != null) {
      out.println("It is left as it is: it " + obstacle + ".");
    }
    steps.print(out);
    return this;
  }

  private void planAdoption() throws IOException {
    if (facts.closed()) {
      obstacle = "is closed; to convert it, open it and run this again";
      return;
    } else if (facts.hasOtherEngine()) {
      obstacle = "is a follower or a mounted snapshot, and has an engine of its own";
      return;
    }
    copies
        .requireSettled()
        .denseVectors()
        .forEach(
            (path, reason) ->
                reason.ifPresentOrElse(
                    why -> out.println("[" + path + "] stays stock: " + why + "."),
                    () -> fields.add(path)));
    if (fields.isEmpty()) {
      obstacle = "has no dense_vector field that Freshet can serve";
      return;
    }
    if (copies.absent() > 0) {
      out.printf(
          "Copies that are on no running node: %d. They keep the stock format; run this again when"
              + " they are back.%n",
          copies.absent());
    }
    serve(true);
    rewrite("Freshet's format");
  }

  private void planRevert() throws IOException {
    copies.requireSettled().requireAll();
    // A field that is no longer served may still have segments of Freshet's.
    fields.addAll(copies.denseVectors().keySet());
    boolean hasFiles = !leftovers(copies).isEmpty();
    List<String> reset = facts.settingsToReset();
    if (facts.hasOtherEngine() && (hasFiles || !reset.isEmpty())) {
      throw new IOException(
          "[%s] is a follower or a mounted snapshot, and cannot be changed"
              .formatted(index.name()));
    } else if (facts.closed() && hasFiles) {
      throw new IOException(
          "[%s] is closed and holds Freshet's files; open it, run this again, and close it afterwards"
              .formatted(index.name()));
    } else if (!hasFiles && reset.isEmpty() && fields.isEmpty() && facts.mapsOwnTypes()) {
      obstacle = "has no dense_vector to give back; a stream_vector leaves by a reindex";
      return;
    }
    // An open index with the engine may have stages that it has not refreshed yet.
    if (hasFiles || (facts.isOn(ENGINE) && !facts.closed() && !reset.isEmpty())) {
      serve(false);
      rewrite("the stock format");
      reset = facts.mapsOwnTypes() ? List.of(SERVES) : List.of(SERVES, ENGINE);
    }
    if (reset.isEmpty()) {
      out.println("Freshet has no part in its vectors.");
    } else {
      Map<String, Boolean> nulls = new HashMap<>();
      reset.forEach(setting -> nulls.put(setting, null));
      if (nulls.containsKey(ENGINE) && !facts.closed()) {
        // Only the engine could rewrite what is left.
        steps.add("See that no copy holds a Freshet file.", this::requireNoFiles);
      }
      set(nulls);
      steps.add("See that no copy holds a Freshet file now.", this::requireNoFiles);
    }
    warnOfOtherNeeds();
  }

  private void warnOfOtherNeeds() throws IOException {
    if (facts.mapsOwnTypes()) {
      out.println("It also maps a type of Freshet's own, and so goes on needing the plugin.");
    }
    if (facts.isRouted()) {
      out.println(
          "It has a router, and so goes on needing the plugin: without that, a get would miss and an"
              + " id could be doubled. To leave, reindex it with \"routing\": \"discard\" in dest.");
    }
  }

  /** The fields with Freshet's files, but for those that can have no others. */
  private List<String> leftovers(Copies now) {
    return now.freshetFields().stream().filter(field -> !facts.isStreamVector(field)).toList();
  }

  private void requireNoFiles() throws IOException {
    for (long start = System.nanoTime(); ; Rewriter.sleep(PAUSE)) {
      Copies.await(index, 0);
      List<String> left = leftovers(Copies.of(index).requireSettled().requireAll());
      if (left.isEmpty()) {
        return;
      } else if (System.nanoTime() - start > OLD_COMMITS.toNanos()) {
        throw new IOException(
            ("a copy of [%s] still holds Freshet's files for %s, as it does while a snapshot reads"
                    + " them. Nothing is lost; run this again")
                .formatted(index.name(), left));
      }
    }
  }

  private void serve(boolean serves) {
    set(facts.isOn(ENGINE) ? Map.of(SERVES, serves) : Map.of(ENGINE, true, SERVES, serves));
  }

  private void rewrite(String format) {
    steps.add(
        "Rewrite %s in %s, a segment at a time, while searches and writes go on."
            .formatted(fields, format),
        () -> {
          // A document may have mapped another since the plan was made.
          List<String> now =
              Copies.of(index).denseVectors().entrySet().stream()
                  .filter(field -> back || field.getValue().isEmpty())
                  .map(Map.Entry::getKey)
                  .toList();
          new Rewriter(index, now, back).run();
        });
  }

  private void set(Map<String, Boolean> settings) {
    String change =
        settings.keySet().stream()
            .sorted()
            .map(key -> key + " to " + settings.get(key))
            .collect(Collectors.joining(" and ", "Set ", "."));
    if (!settings.containsKey(ENGINE) || facts.closed()) {
      steps.add(change, () -> put("", settings));
      return;
    }
    steps.add(
        change + " That restarts the shards: for a few seconds writes wait, and searches fail.",
        () -> {
          // A shard that closes flushes too, but while writes wait.
          index.send("POST", "/_flush", null);
          int started = Copies.of(index).requireSettled().all().size();
          long start = System.nanoTime();
          put("?reopen=true", settings);
          Copies.await(index, started);
          out.printf(Locale.ROOT, "The shards restarted in %.1f s.%n", secondsSince(start));
        });
  }

  private void put(String query, Map<String, Boolean> settings) throws IOException {
    JsonNode reply = index.call("change the settings of", "PUT", "/_settings" + query, settings);
    if (!reply.path("acknowledged").asBoolean()) {
      throw new IOException(
          "not every node has taken the settings of [%s] in time; run this again"
              .formatted(index.name()));
    }
  }

  /** Why the index is passed over, if it is. */
  Optional<String> obstacle() {
    return Optional.ofNullable(obstacle).map(reason -> "[" + index.name() + "] " + reason);
  }

  /** Adds the disk that it will take. */
  void addTo(DiskCheck disk) {
    for (JsonNode copy : steps.isEmpty() ? List.<JsonNode>of() : copies.all()) {
      disk.add(copy.path("node").asText(), copy.path(back ? "revert" : "adopt"));
    }
  }

  /** Takes the steps, and measures with so many stored documents before and after; 0 for none. */
  public void run(int sample) throws IOException {
    if (steps.isEmpty()) {
      return;
    }
    out.println("Converting [" + index.name() + "].");
    Reading before = facts.closed() ? null : Reading.of(index, fields, sample, out);
    long start = System.nanoTime();
    steps.run();
    out.printf(Locale.ROOT, "Done in %.1f s.%n", secondsSince(start));
    if (before != null) {
      out.println();
      out.println(before.beside(Reading.of(index, fields, sample, out)));
    }
  }

  private static double secondsSince(long nanos) {
    return (System.nanoTime() - nanos) / 1e9;
  }
}
