package org.freshet.tools.search;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.freshet.tools.rest.Index;
import org.freshet.tools.video.FrameFields;

/**
 * Searches an index with {@code subset_knn}.
 *
 * @param targetRecall null for the query's default
 */
public record Nearest(Index index, VectorFields fields, Subset subset, int k, Double targetRecall) {
  /** The hits for a dense or sparse vector, best first. */
  public JsonNode to(String field, Object vector) throws IOException {
    return hits(field, subset, Map.of("query_vector", vector));
  }

  /** The hits for a stored document's vector, without that document. */
  public JsonNode like(String field, String id) throws IOException {
    return hits(field, subset.without(id), Map.of("like", Map.of("id", id)));
  }

  private JsonNode hits(String field, Subset among, Map<String, Object> clue) throws IOException {
    Map<String, Object> members = among.asMembers();
    members.putAll(clue);
    members.putAll(Map.of("field", field, "k", k));
    members.compute("target_recall", (_, _) -> targetRecall);
    Object nearest = Map.of("subset_knn", members);
    if (FrameFields.isOfFrames(field) && fields.nestedPath(field).isPresent()) {
      return videos(FrameFields.framesOf(field), nearest);
    }
    return search(
        fields
            .nestedPath(field)
            .<Object>map(path -> Map.of("nested", Map.of("path", path, "query", nearest)))
            .orElse(nearest));
  }

  /** Hits that each have the second of their best frame. */
  private JsonNode videos(String frames, Object nearest) throws IOException {
    String second = frames + "." + FrameFields.SECOND;
    Object best = Map.of("size", 1, "_source", false, "docvalue_fields", List.of(second));
    JsonNode hits =
        search(Map.of("nested", Map.of("path", frames, "query", nearest, "inner_hits", best)));
    for (JsonNode hit : hits) {
      ObjectNode video = (ObjectNode) hit;
      video.set(FrameFields.SECOND, video.remove("inner_hits").findPath(second).path(0));
    }
    return hits;
  }

  private JsonNode search(Object query) throws IOException {
    List<String> hidden = new ArrayList<>(List.of("*_thumbnail", "*_vector"));
    fields.all().forEach(f -> hidden.add(FrameFields.isOfFrames(f) ? FrameFields.framesOf(f) : f));
    return index
        .search(Map.of("size", k, "query", query, "_source", Map.of("excludes", hidden)))
        .at("/hits/hits");
  }
}
