package org.freshet.elasticsearch.query;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.lucene.util.SetOnce;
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

  /** A fetch that has been asked for. */
  record Fetch(LikeDocument document, SetOnce<Given> vector) implements VectorSource {
    @Override
    public VectorSource rewrite(String field, QueryRewriteContext context) {
      return vector.get() == null ? this : vector.get();
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      document.writeTo(out);
    }

    @Override
    public void toXContent(XContentBuilder out) throws IOException {
      document.toXContent(out);
    }
  }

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
    // Two hits are enough to tell that the id is ambiguous.
    SearchRequest request =
        (index == null ? sameTargets(context.getResolvedIndices()) : new SearchRequest(index))
            .routing(routing)
            .allowPartialSearchResults(false)
            .source(
                new SearchSourceBuilder()
                    .query(new IdsQueryBuilder().addIds(id))
                    .size(2)
                    .trackTotalHits(false)
                    .fetchSource(false)
                    .docValueField(field));
    SetOnce<Given> vector = new SetOnce<>();
    // This client runs in the request's thread context, and so with the caller's rights.
    context.registerAsyncAction(
        (client, done) ->
            client.search(
                request,
                done.delegateFailureAndWrap(
                    (listener, response) -> {
                      vector.set(vectorIn(response, field, request.indices()));
                      listener.onResponse(null);
                    })));
    return new Fetch(this, vector);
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

  private Given vectorIn(SearchResponse response, String field, String[] searched) {
    SearchHit[] hits = response.getHits().getHits();
    if (hits.length == 0) {
      throw refusal("was not found in " + (searched.length == 0 ? "any index" : List.of(searched)));
    }
    if (hits.length > 1) {
      throw refusal(
          "exists more than once, in [%s] and in [%s]; give [like.index] or [like.routing]"
              .formatted(hits[0].getIndex(), hits[1].getIndex()));
    }
    DocumentField stored = hits[0].field(field);
    Object value = stored == null ? null : stored.getValue();
    if (value instanceof float[] vector) {
      return new QueryVector(vector);
    } else if (value instanceof Map<?, ?> terms) {
      Map<String, Float> weights = new HashMap<>();
      terms.forEach(
          (term, weight) -> weights.put(term.toString(), OptionValues.number(field, weight)));
      return new QueryTerms(SparseVector.of(weights));
    }
    throw refusal("in [" + hits[0].getIndex() + "] has no vector in field [" + field + "]");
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
