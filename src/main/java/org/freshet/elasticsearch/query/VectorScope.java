package org.freshet.elasticsearch.query;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.SortedSet;
import java.util.TreeSet;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.MatchAllDocsQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.QueryVisitor;
import org.apache.lucene.search.join.BitSetProducer;
import org.apache.lucene.search.join.ToChildBlockJoinQuery;
import org.elasticsearch.common.lucene.search.Queries;
import org.elasticsearch.index.mapper.FieldNamesFieldMapper;
import org.elasticsearch.index.mapper.NestedObjectMapper;
import org.elasticsearch.index.query.QueryBuilder;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.index.query.support.NestedScope;
import org.elasticsearch.index.search.ESToParentBlockJoinQuery;
import org.freshet.elasticsearch.common.NestedParents;
import org.freshet.search.TimeWindow;

/**
 * The Lucene documents that hold a field's vectors, and the translation of filters to them.
 *
 * <p>A level is the path of a nested object, or {@link #ROOT}. A filter on a level above the
 * vectors is joined down to them.
 */
final class VectorScope {
  private static final String ROOT = "";

  private final SearchExecutionContext context;
  private final String level;

  /** Throws unless the query being built stands at the level of {@code field}. */
  VectorScope(SearchExecutionContext context, String field) {
    this.context = context;
    this.level = Objects.requireNonNullElse(context.nestedLookup().getNestedParent(field), ROOT);
    if (!level.equals(levelOf(context.nestedScope().getObjectMapper()))) {
      throw new IllegalArgumentException(
          "field [%s] must be searched %s"
              .formatted(
                  field,
                  level.equals(ROOT)
                      ? "outside any [nested] query"
                      : "inside a [nested] query with the path [" + level + "]"));
    }
  }

  /** The documents that the enclosing {@code nested} query returns, or null if there is none. */
  BitSetProducer parents() {
    return level.equals(ROOT) ? null : NestedParents.of(context);
  }

  /** The vectors that pass all of {@code filters} and the alias's filter, or null for all. */
  Query filter(List<QueryBuilder> filters) throws IOException {
    QueryBuilder alias = context.getAliasFilter();
    List<Query> clauses = new ArrayList<>();
    // A nested query within a filter is to select whole documents, so it is built from the root.
    NestedScope scope = context.nestedScope();
    Deque<NestedObjectMapper> left = new ArrayDeque<>();
    while (scope.getObjectMapper() != null) {
      left.push(scope.getObjectMapper());
      scope.previousLevel();
    }
    try {
      for (QueryBuilder filter : filters) {
        Query query = filter.toQuery(context);
        clauses.add(level.equals(ROOT) ? query : joinDown(query, levelOf(query)));
      }
      if (alias != null) {
        // An alias's filter may itself be a vector query, which must not ask for it again.
        context.setAliasFilter(null);
        clauses.add(joinDown(alias.toQuery(context), ROOT));
      }
    } finally {
      context.setAliasFilter(alias);
      left.forEach(scope::nextLevel);
    }
    clauses.removeIf(MatchAllDocsQuery.class::isInstance);
    if (clauses.size() <= 1) {
      return clauses.isEmpty() ? null : clauses.getFirst();
    }
    BooleanQuery.Builder all = new BooleanQuery.Builder();
    clauses.forEach(clause -> all.add(clause, Occur.FILTER));
    return all.build();
  }

  /** The same window, with a query that matches the vectors of the documents in it. */
  TimeWindow window(TimeWindow window) {
    Query vectors = joinDown(window.query(), levelOf(window.field()));
    return new TimeWindow(window.field(), window.from(), window.to(), vectors);
  }

  private Query joinDown(Query query, String from) {
    if (from.equals(level) || query instanceof MatchAllDocsQuery) {
      return query;
    }
    Query parents = documentsAt(from);
    return new ToChildBlockJoinQuery(
        Queries.filtered(query, parents), context.bitsetFilter(parents));
  }

  private Query documentsAt(String path) {
    return path.equals(ROOT)
        ? Queries.newNonNestedFilter(context.indexVersionCreated())
        : context.nestedLookup().getNestedMappers().get(path).nestedTypeFilter();
  }

  private static String levelOf(NestedObjectMapper nested) {
    return nested == null ? ROOT : nested.fullPath();
  }

  /** A field that is neither beside nor above the vectors can only be seen from the root. */
  private String levelOf(String field) {
    String path = context.nestedLookup().getNestedParent(field);
    return path != null && (level + ".").startsWith(path + ".") ? path : ROOT;
  }

  /**
   * Goes by the fields that the filter names. Elasticsearch's own test knows few kinds of query,
   * and would take {@code exists} or {@code must_not} on a child's field for a filter on parents.
   */
  private String levelOf(Query filter) {
    SortedSet<String> levels = new TreeSet<>();
    filter.visit(
        new QueryVisitor() {
          @Override
          public boolean acceptField(String field) {
            if (field.equals(FieldNamesFieldMapper.NAME)) {
              return true;
            }
            levels.add(levelOf(field));
            return false;
          }

          // On a field with neither doc values nor norms, "exists" is a term query.
          @Override
          public void consumeTerms(Query query, Term... terms) {
            for (Term term : terms) {
              boolean exists = term.field().equals(FieldNamesFieldMapper.NAME);
              levels.add(levelOf(exists ? term.text() : term.field()));
            }
          }

          @Override
          public QueryVisitor getSubVisitor(Occur occur, Query parent) {
            if (parent instanceof ESToParentBlockJoinQuery) {
              levels.add(ROOT);
              return EMPTY_VISITOR;
            }
            return this;
          }
        });
    if (levels.size() > 1) {
      throw new IllegalArgumentException(
          "a [filter] mixes fields of the nested object [%s] with fields above it; list a filter for each"
              .formatted(levels.last()));
    }
    return levels.isEmpty() ? ROOT : levels.first();
  }
}
