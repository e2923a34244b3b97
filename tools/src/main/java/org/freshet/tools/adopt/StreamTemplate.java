package org.freshet.tools.adopt;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.freshet.tools.rest.JsonClient;

/**
 * The index template that gives a data stream its next write index.
 *
 * @param streams all that it serves
 */
record StreamTemplate(JsonClient client, String name, JsonNode body, List<String> streams) {
  /** A reply has these, and a request must not. */
  private static final List<String> READ_ONLY =
      List.of("created_date", "created_date_millis", "modified_date", "modified_date_millis");

  static StreamTemplate of(JsonClient client, String stream) throws IOException {
    JsonNode templates = client.get("/_index_template?flat_settings=true").path("index_templates");
    JsonNode own =
        chosen(templates, stream)
            .orElseThrow(() -> new IOException("data stream [" + stream + "] has no template"));
    List<String> streams =
        client
            .get("/_resolve/index/*?expand_wildcards=all&filter_path=data_streams.name")
            .findValuesAsText("name")
            .stream()
            .filter(other -> chosen(templates, other).equals(Optional.of(own)))
            .toList();
    return new StreamTemplate(
        client, own.path("name").asText(), own.path("index_template"), streams);
  }

  private static Optional<JsonNode> chosen(JsonNode templates, String stream) {
    return templates
        .valueStream()
        .filter(
            template ->
                template
                    .at("/index_template/index_patterns")
                    .valueStream()
                    .anyMatch(pattern -> matches(pattern.asText(), stream)))
        .max(
            Comparator.comparingLong(template -> template.at("/index_template/priority").asLong()));
  }

  private static boolean matches(String pattern, String name) {
    return name.matches(
        Arrays.stream(pattern.split("\\*", -1))
            .map(Pattern::quote)
            .collect(Collectors.joining(".*")));
  }

  /** Whether a program has installed it, and would undo a change. */
  boolean isManaged() {
    return body.at("/_meta/managed").asBoolean();
  }

  /** Whether it sets something itself, to any value. */
  boolean has(String setting) {
    return body.at("/template/settings").has(setting);
  }

  /** Those of its component templates that do. */
  List<String> componentsWith(String setting) throws IOException {
    List<String> components = new ArrayList<>();
    for (JsonNode component : body.path("composed_of")) {
      if (settingsOf(component.asText()).has(setting)) {
        components.add(component.asText());
      }
    }
    return components;
  }

  /** The value that its indices get. */
  JsonNode valueOf(String setting) throws IOException {
    if (has(setting)) {
      return body.at("/template/settings").path(setting);
    }
    List<String> components = componentsWith(setting);
    return components.isEmpty()
        ? MissingNode.getInstance()
        : settingsOf(components.getLast()).path(setting);
  }

  private JsonNode settingsOf(String component) throws IOException {
    JsonClient.Reply reply =
        client.send(
            "GET",
            "/_component_template" + JsonClient.segment(component) + "?flat_settings=true",
            null);
    // A template may name components that do not exist yet.
    return reply.status() == 404
        ? MissingNode.getInstance()
        : reply
            .orThrow("read the component template [" + component + "]")
            .at("/component_templates/0/component_template/template/settings");
  }

  /** Puts it again, with a change to its own flat settings. */
  void change(Consumer<ObjectNode> change) throws IOException {
    ObjectNode changed = body.deepCopy();
    changed.remove(READ_ONLY);
    change.accept(changed.withObject("/template/settings"));
    client
        .send("PUT", "/_index_template" + JsonClient.segment(name), changed)
        .orThrow("change the index template [" + name + "]");
  }
}
