package org.freshet.tools.adopt;

import static org.freshet.tools.adopt.IndexFacts.ENGINE;
import static org.freshet.tools.adopt.IndexFacts.SERVES;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.freshet.tools.rest.Index;
import org.freshet.tools.rest.JsonClient;

/**
 * Gives a data stream a write index in the wanted format, through its template. The shards that
 * take its writes are then never restarted, and later rollovers keep the format.
 */
final class Rollover {
  private final Index stream;
  private final IndexFacts writeIndex;
  private final StreamTemplate template;
  private final Set<String> converted;
  private final Steps steps = new Steps();

  /**
   * Reads the stream's state.
   *
   * @param converted all streams that the user has named
   */
  Rollover(Index stream, Set<String> converted) throws IOException {
    this.stream = stream;
    this.converted = converted;
    this.template = StreamTemplate.of(stream.client(), stream.name());
    JsonNode backing =
        stream
            .client()
            .get("/_resolve/index" + JsonClient.segment(stream.name()) + "?expand_wildcards=all")
            .at("/data_streams/0/backing_indices");
    String last = backing.path(backing.size() - 1).asText();
    this.writeIndex = IndexFacts.of(new Index(stream.client(), last)).getFirst();
  }

  /** The steps to Freshet's format. */
  Steps adopt() throws IOException {
    if (!template.valueOf(SERVES).asBoolean()) {
      change("Set " + SERVES + " to true in", settings -> settings.put(SERVES, true));
    }
    if (!writeIndex.isOn(ENGINE)) {
      rollOver();
    }
    return steps;
  }

  /** The steps back. */
  Steps revert() throws IOException {
    List<String> unwanted = new ArrayList<>();
    for (String setting : writeIndex.mapsOwnTypes() ? List.of(SERVES) : List.of(SERVES, ENGINE)) {
      List<String> components = template.componentsWith(setting);
      if (!components.isEmpty()) {
        throw new IOException(
            "[%s] gets %s from the component templates %s. Remove it there, and run this again"
                .formatted(stream.name(), setting, components));
      } else if (template.has(setting)) {
        unwanted.add(setting);
      }
    }
    if (!unwanted.isEmpty()) {
      change(
          "Remove " + String.join(" and ", unwanted) + " from",
          settings -> settings.remove(unwanted));
    }
    if (writeIndex.settingsToReset().contains(ENGINE)) {
      rollOver();
    }
    return steps;
  }

  private void change(String verb, Consumer<ObjectNode> change) throws IOException {
    String what = verb + " the index template [" + template.name() + "]";
    List<String> others = template.streams().stream().filter(s -> !converted.contains(s)).toList();
    if (template.isManaged() || !others.isEmpty()) {
      throw new IOException(
          "the template of [%s] %s, so it is not changed for you. %s, or give the stream a template of its own, and run this again"
              .formatted(
                  stream.name(), others.isEmpty() ? "is managed" : "also serves " + others, what));
    }
    // It is read again, as it may have changed while the user was asked.
    steps.add(what + ".", () -> StreamTemplate.of(stream.client(), stream.name()).change(change));
  }

  private void rollOver() {
    // That would have a stream take writes again which its owner has stopped.
    if (!writeIndex.closed()) {
      steps.add(
          "Roll it over, so that [" + writeIndex.name() + "] is no longer its write index.",
          () -> stream.call("roll over", "POST", "/_rollover", null));
    }
  }
}
