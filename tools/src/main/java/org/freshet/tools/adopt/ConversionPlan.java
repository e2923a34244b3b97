package org.freshet.tools.adopt;

import java.io.IOException;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.freshet.tools.node.Artifacts;
import org.freshet.tools.rest.Index;

/**
 * Converts all that a name stands for: an index, or the indices of an alias or a data stream.
 * Making one runs every check and prints every step, and changes nothing.
 */
public final class ConversionPlan {
  private final Index named;
  private final boolean back;
  private final PrintStream out;
  private final List<Steps> rollovers = new ArrayList<>();
  private final Map<String, Conversion> conversions = new LinkedHashMap<>();

  private ConversionPlan(Index named, boolean back, PrintStream out) {
    this.named = named;
    this.back = back;
    this.out = out;
  }

  /** The plan to have Freshet serve the {@code dense_vector} fields. */
  public static ConversionPlan adopt(Index named, PrintStream out) throws IOException {
    return new ConversionPlan(named, false, out).plan();
  }

  /** The plan to give them back. */
  public static ConversionPlan revert(Index named, PrintStream out) throws IOException {
    return new ConversionPlan(named, true, out).plan();
  }

  private ConversionPlan plan() throws IOException {
    out.println(PluginCheck.run(named.client().get("/_nodes/plugins"), Artifacts.freshetVersion()));
    DiskCheck disk = new DiskCheck();
    Set<String> streams = new TreeSet<>();
    List<String> obstacles = new ArrayList<>();
    for (IndexFacts facts : IndexFacts.of(named)) {
      Conversion conversion = plan(facts);
      conversions.put(facts.name(), conversion);
      conversion.addTo(disk);
      conversion.obstacle().ifPresent(obstacles::add);
      // Who names one backing index means only that.
      if (facts.stream() != null
          && !facts.name().equals(named.name())
          && conversion.obstacle().isEmpty()) {
        streams.add(facts.stream());
      }
    }
    if (obstacles.size() == conversions.size()) {
      throw new IllegalArgumentException(
          obstacles.isEmpty() ? "[" + named.name() + "] has no index" : obstacles.getLast());
    }
    for (String stream : streams) {
      Rollover rollover = new Rollover(new Index(named.client(), stream), streams);
      Steps steps = back ? rollover.revert() : rollover.adopt();
      if (!steps.isEmpty()) {
        out.println("Before those, data stream [" + stream + "]");
        steps.print(out);
        rollovers.add(steps);
      }
    }
    disk.run(named.client(), out);
    out.println(
        "The mapping and the documents stay as they are. If this is cut short, run it again.");
    return this;
  }

  private Conversion plan(IndexFacts facts) throws IOException {
    return back ? Conversion.revert(facts, out) : Conversion.adopt(facts, out);
  }

  /** Takes the steps, and measures each index with so many stored documents; 0 for none. */
  public void run(int sample) throws IOException {
    for (Steps rollover : rollovers) {
      rollover.run();
    }
    for (Conversion conversion : conversions.values()) {
      conversion.run(sample);
    }
    // Not only this plan rolls over.
    for (IndexFacts facts : IndexFacts.of(named)) {
      if (!conversions.containsKey(facts.name()) && (back || !facts.isOn(IndexFacts.SERVES))) {
        Copies.await(facts.index(), 0);
        plan(facts).run(0);
      }
    }
    out.println(
        back
            ? "Snapshots from the time in between need the plugin, and so do templates with its settings."
            : "The queries were stored documents; ./freshet recall takes your own. ./freshet revert goes back.");
  }
}
