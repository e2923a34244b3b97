package org.freshet.elasticsearch;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.elasticsearch.common.xcontent.XContentHelper;
import org.elasticsearch.common.xcontent.support.XContentMapValues;
import org.elasticsearch.rest.BaseRestHandler;
import org.elasticsearch.rest.RestHandler;
import org.elasticsearch.test.ESTestCase;
import org.elasticsearch.xcontent.json.JsonXContent;

/** Holds {@code rest-api-spec} against the routes that the plugin registers. */
public class RestApiSpecTests extends ESTestCase {
  public void testEveryRouteHasItsSpecAndNoSpecLacksARoute() throws IOException {
    Set<String> registered = new HashSet<>();
    for (RestHandler handler : new FreshetPlugin().getRestHandlers(null, null, null)) {
      String name = ((BaseRestHandler) handler).getName();
      handler.routes().forEach(r -> registered.add(name + " " + r.getMethod() + " " + r.getPath()));
    }
    Set<String> specified = new HashSet<>();
    try (Stream<Path> files = Files.list(Path.of("rest-api-spec/api"))) {
      for (Path file : files.toList()) {
        String name = file.getFileName().toString().replace(".json", "");
        Map<String, Object> spec =
            XContentHelper.convertToMap(JsonXContent.jsonXContent, Files.readString(file), false);
        for (Object path : (List<?>) XContentMapValues.extractValue(spec, name, "url", "paths")) {
          Map<?, ?> route = (Map<?, ?>) path;
          for (Object method : (List<?>) route.get("methods")) {
            specified.add(name + " " + method + " " + route.get("path"));
          }
        }
      }
    }
    assertFalse(registered.isEmpty());
    assertEquals(registered, specified);
  }
}
