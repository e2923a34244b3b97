package org.freshet.elasticsearch.knn;

import java.io.IOException;
import java.util.ArrayList;
import org.elasticsearch.action.ActionListener;
import org.elasticsearch.action.ActionRequest;
import org.elasticsearch.action.ActionResponse;
import org.elasticsearch.action.search.SearchRequest;
import org.elasticsearch.action.search.TransportSearchAction;
import org.elasticsearch.action.support.ActionFilterChain;
import org.elasticsearch.action.support.MappedActionFilter;
import org.elasticsearch.common.io.stream.NamedWriteableRegistry;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.common.xcontent.LoggingDeprecationHandler;
import org.elasticsearch.index.query.AbstractQueryBuilder;
import org.elasticsearch.index.query.BoolQueryBuilder;
import org.elasticsearch.index.query.MatchNoneQueryBuilder;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.WrapperQueryBuilder;
import org.elasticsearch.plugins.Plugin.PluginServices;
import org.elasticsearch.search.builder.SearchSourceBuilder;
import org.elasticsearch.search.retriever.KnnRetrieverBuilder;
import org.elasticsearch.search.retriever.StandardRetrieverBuilder;
import org.elasticsearch.tasks.Task;
import org.elasticsearch.xcontent.XContentParser;
import org.elasticsearch.xcontent.XContentParserConfiguration;
import org.elasticsearch.xcontent.XContentType;
import org.freshet.elasticsearch.common.QueryTree;

/**
 * Gives each {@link PagedQuery} of a request its k, wherever a shard would work out another.
 *
 * <p>A shard tells a query only the {@code size}, not the {@code from}. And the inner hits of a
 * {@code collapse} run the query again in requests of their own size.
 */
final class DefaultK implements MappedActionFilter {
  private final NamedWriteableRegistry registry;
  private final XContentParserConfiguration parsers;

  /** Made once for a node. */
  DefaultK(PluginServices services) {
    this.registry = services.namedWriteableRegistry();
    this.parsers =
        XContentParserConfiguration.EMPTY
            .withRegistry(services.xContentRegistry())
            .withDeprecationHandler(LoggingDeprecationHandler.INSTANCE);
  }

  @Override
  public String actionName() {
    return TransportSearchAction.NAME;
  }

  @Override
  public <Q extends ActionRequest, R extends ActionResponse> void apply(
      Task task,
      String action,
      Q request,
      ActionListener<R> listener,
      ActionFilterChain<Q, R> chain) {
    SearchRequest search = (SearchRequest) request;
    SearchSourceBuilder source = search.source() == null ? null : asQuery(search.source());
    if (source != null && (source.from() > 0 || source.collapse() != null)) {
      int hits = PagedQuery.hitsFor(source);
      // A retriever cannot be written. The compound ones send searches of their own size.
      SearchSourceBuilder rest = source.shallowCopy().retriever(null);
      if (holdsOneWithoutK(rest)) {
        search.source(
            QueryTree.copy(rest, SearchSourceBuilder::new, registry, query -> withK(query, hits))
                .retriever(source.retriever()));
      }
      if (source.retriever() instanceof KnnRetrieverBuilder knn) {
        knn.getPreFilterQueryBuilders()
            .replaceAll(filter -> holdsOneWithoutK(filter) ? allWithK(filter, hits) : filter);
      }
    }
    chain.proceed(task, action, request, listener);
  }

  /** Unpacks a {@code standard} retriever, as the search would later on. Null if it is invalid. */
  private static SearchSourceBuilder asQuery(SearchSourceBuilder source) {
    if (!(source.retriever() instanceof StandardRetrieverBuilder standard)) {
      return source;
    }
    SearchSourceBuilder plain = source.shallowCopy().retriever(null).subSearches(new ArrayList<>());
    standard.extractToSearchSourceBuilder(plain, false);
    // What is wrong with the result is for the search to report.
    return plain.validate(null, false, false) == null ? plain : null;
  }

  private boolean holdsOneWithoutK(Writeable part) {
    return !QueryTree.find(part, this::lacksK).isEmpty();
  }

  private boolean lacksK(QueryBuilder query) {
    return query instanceof WrapperQueryBuilder wrapper
        ? holdsOneWithoutK(parse(wrapper))
        : query instanceof PagedQuery paged && paged.lacksK();
  }

  private QueryBuilder allWithK(QueryBuilder root, int hits) {
    return QueryTree.copy(root, registry, query -> withK(query, hits));
  }

  private QueryBuilder withK(QueryBuilder query, int hits) {
    if (query instanceof WrapperQueryBuilder wrapper && lacksK(wrapper)) {
      QueryBuilder within = allWithK(parse(wrapper), hits);
      boolean bare =
          wrapper.queryName() == null && wrapper.boost() == AbstractQueryBuilder.DEFAULT_BOOST;
      return bare
          ? within
          : new BoolQueryBuilder()
              .must(within)
              .boost(wrapper.boost())
              .queryName(wrapper.queryName());
    }
    return query instanceof PagedQuery paged ? paged.forHits(hits) : query;
  }

  /** The query in a {@code wrapper}, which is how some clients send those of plugins. */
  private QueryBuilder parse(WrapperQueryBuilder wrapper) {
    try (XContentParser parser =
        XContentType.JSON.xContent().createParser(parsers, wrapper.source())) {
      return AbstractQueryBuilder.parseTopLevelQuery(parser);
    } catch (IOException | RuntimeException _) {
      // The search parses it again, and reports what is wrong.
      return new MatchNoneQueryBuilder();
    }
  }
}
