package org.freshet.elasticsearch.query;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.elasticsearch.action.OriginalIndices;
import org.elasticsearch.action.ResolvedIndices;
import org.elasticsearch.action.search.SearchRequest;
import org.elasticsearch.action.search.SearchResponse;
import org.elasticsearch.common.document.DocumentField;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.index.query.IdsQueryBuilder;
import org.elasticsearch.index.query.QueryRewriteContext;
import org.elasticsearch.search.SearchHit;
import org.elasticsearch.search.builder.SearchSourceBuilder;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.sparse.SparseVector;

/**
 * A stored document whose vector is the query.
 *
 * <p>It is fetched by a search, not by a get. A get needs one concrete index and the vector in
 * {@code _source}, and would see past an alias's filter.
 *
 * @param index null for whatever the request itself searches
 * @param routing null for all shards
 */
record LikeDocument(String id, String index, String routing) implements VectorSource {
  static final String NAME = "like";

  private static final List<String> KEYS = List.of("id", "index", "routing");

  static LikeDocument parse(Object node) {
    Map<?, ?> members = OptionValues.object(NAME, node, KEYS);
    return new LikeDocument(
        OptionValues.text("like.id", members.get("id")),
        members.get("index") == null ? null : OptionValues.text("like.index", members.get("index")),
        members.get("routing") == null
            ? null
            : OptionValues.text("like.routing", members.get("routing")));
  }

  @Override
  public VectorSource rewrite(String field, QueryRewriteContext context) {
    ResolvedIndices searched = context.getResolvedIndices();
    SearchRequest flat = request(searched, source -> source.docValueField(field));
    return PendingVector.of(
        this,
        context,
        (client, found) ->
            client.search(
                flat,
                found.delegateFailureAndWrap(
                    (listener, response) -> {
                      DocumentField stored = only(response, flat.indices()).field(field);
                      if (stored != null && stored.getValue() != null) {
                        listener.onResponse(given(field, stored.getValue()));
                      } else {
                        // Doc values leave out nested objects, which this slower way shows.
                        SearchRequest nested =
                            request(searched, source -> source.fetchField(field));
                        client.search(
                            nested,
                            listener.map(
                                again -> nestedVector(only(again, flat.indices()), field)));
                      }
                    })));
  }

  private SearchRequest request(
      ResolvedIndices searched, UnaryOperator<SearchSourceBuilder> asking) {
    // Two hits are enough to tell that the id is ambiguous.
    return (index == null ? sameTargets(searched) : new SearchRequest(index))
        .routing(routing)
        .allowPartialSearchResults(false)
        .source(
            asking.apply(
                new SearchSourceBuilder()
                    .query(new IdsQueryBuilder().addIds(id))
                    .size(2)
                    .trackTotalHits(false)
                    .fetchSource(false)));
  }

  /** Uses the names as they were given, because a caller may have rights on an alias alone. */
  private static SearchRequest sameTargets(ResolvedIndices searched) {
    if (searched == null) {
      throw new IllegalArgumentException("[like.index] is required outside a search request");
    }
    SearchRequest request = new SearchRequest();
    List<String> names = new ArrayList<>();
    searched
        .getRemoteClusterIndices()
        .forEach(
            (cluster, remote) -> {
              Arrays.stream(remote.indices()).forEach(name -> names.add(cluster + ":" + name));
              request.indicesOptions(remote.indicesOptions());
            });
    OriginalIndices local = searched.getLocalIndices();
    if (local != null) {
      names.addAll(Arrays.asList(local.indices()));
      request.indicesOptions(local.indicesOptions());
    }
    return request.indices(names.toArray(String[]::new));
  }

  private SearchHit only(SearchResponse response, String[] searched) {
    SearchHit[] hits = response.getHits().getHits();
    if (hits.length == 0) {
      throw refusal("was not found in " + (searched.length == 0 ? "any index" : List.of(searched)));
    }
    if (hits.length > 1) {
      throw refusal(
          "exists more than once, in [%s] and in [%s]; give [like.index] or [like.routing]"
              .formatted(hits[0].getIndex(), hits[1].getIndex()));
    }
    return hits[0];
  }

  private Given nestedVector(SearchHit hit, String field) {
    List<Object> vectors = new ArrayList<>();
    hit.getDocumentFields()
        .forEach((path, values) -> collect(path, values.getValues(), field, vectors));
    if (vectors.isEmpty()) {
      throw refusal("in [" + hit.getIndex() + "] has no vector in field [" + field + "]");
    } else if (vectors.size() > 1) {
      throw refusal(
          "in [%s] has [%s] vectors in the nested field [%s]; give one of them as [query_vector]"
              .formatted(hit.getIndex(), vectors.size(), field));
    }
    return given(field, vectors.getFirst());
  }

  /** The values at a path are those of the field itself, or nested objects on the way to it. */
  private static void collect(String path, List<?> values, String field, List<Object> vectors) {
    if (path.equals(field)) {
      vectors.add(
          values.size() == 1 && !(values.getFirst() instanceof Number)
              ? values.getFirst()
              : values);
    } else if (field.startsWith(path + ".")) {
      for (Object object : values) {
        ((Map<?, ?>) object)
            .forEach((name, own) -> collect(path + "." + name, (List<?>) own, field, vectors));
      }
    }
  }

  private Given given(String field, Object value) {
    return switch (value) {
      case float[] vector -> new QueryVector(vector);
      case Object[] bytes -> numbers(Arrays.asList(bytes));
      case List<?> list when list.stream().allMatch(Number.class::isInstance) -> numbers(list);
      case Map<?, ?> terms -> {
        Map<String, Float> weights = new HashMap<>();
        terms.forEach(
            (term, weight) -> weights.put(term.toString(), OptionValues.number(field, weight)));
        yield new QueryTerms(SparseVector.of(weights));
      }
      default -> throw refusal("has no vector in field [" + field + "]");
    };
  }

  private static QueryVector numbers(List<?> given) {
    float[] values = new float[given.size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = ((Number) given.get(i)).floatValue();
    }
    return new QueryVector(values);
  }

  private IllegalArgumentException refusal(String fault) {
    return new IllegalArgumentException("the [like] document [" + id + "] " + fault);
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeByte(LIKE);
    out.writeString(id);
    out.writeOptionalString(index);
    out.writeOptionalString(routing);
  }

  @Override
  public void toXContent(XContentBuilder out) throws IOException {
    out.startObject(NAME).field("id", id);
    if (index != null) {
      out.field("index", index);
    }
    if (routing != null) {
      out.field("routing", routing);
    }
    out.endObject();
  }
}
