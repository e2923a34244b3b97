package org.freshet.elasticsearch.common;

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
import org.apache.lucene.search.BoostQuery;
import org.apache.lucene.search.ConstantScoreQuery;
import org.apache.lucene.search.DisjunctionMaxQuery;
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
import org.freshet.Internal;
import org.freshet.search.TimeWindow;

/**
 * The Lucene documents that hold a field's vectors, and the translation of filters to them.
 *
 * <p>A level is the path of a nested object, or {@link #ROOT}. A filter on a level above the
 * vectors is joined down to them.
 */
@Internal
public final class VectorScope {
  private static final String ROOT = "";

  /** A vector query that does not stand at the level of its field. */
  private static final class Misplaced extends IllegalArgumentException {
    private static final long serialVersionUID = 1;

    Misplaced(String field, String level) {
      super(
          "field [%s] must be searched %s"
              .formatted(
                  field,
                  level.equals(ROOT)
                      ? "outside any [nested] query"
                      : "inside a [nested] query with the path [" + level + "]"));
    }
  }

  private final SearchExecutionContext context;
  private final String level;

  /** Whether a field that the mapping copies to the root document counts as one of the root's. */
  private final boolean prefersCopies;

  private VectorScope(SearchExecutionContext context, String field, boolean prefersCopies) {
    this.context = context;
    this.level = Objects.requireNonNullElse(context.nestedLookup().getNestedParent(field), ROOT);
    this.prefersCopies = prefersCopies;
  }

  /** Throws unless the query being built stands at the level of {@code field}. */
  public static VectorScope of(SearchExecutionContext context, String field) {
    VectorScope scope = new VectorScope(context, field, false);
    if (!scope.level.equals(levelOf(context.nestedScope().getObjectMapper()))) {
      throw new Misplaced(field, scope.level);
    }
    return scope;
  }

  /**
   * For {@code knn}, which as an option stands in no {@code nested} query. As on a {@code
   * dense_vector}, its filters see the copies that {@code include_in_parent} makes.
   */
  public static VectorScope ofKnn(SearchExecutionContext context, String field) {
    return new VectorScope(context, field, true);
  }

  /** The documents that the enclosing {@code nested} query returns, or null if there is none. */
  public BitSetProducer parents() {
    return level.equals(ROOT) ? null : NestedParents.of(context);
  }

  /** The vectors that pass all of {@code filters} and the alias's filter, or null for all. */
  public Query filter(List<QueryBuilder> filters) throws IOException {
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
        clauses.add(level.equals(ROOT) ? filter.toQuery(context) : joinDown(build(filter)));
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
  public TimeWindow window(TimeWindow window) {
    Query vectors = joinDown(window.query(), levelOf(window.field()));
    return new TimeWindow(window.field(), window.from(), window.to(), vectors);
  }

  /** The documents above the vectors that hold a field, or null if those of the vectors do. */
  public BitSetProducer holdersOf(String field) {
    String path = levelOf(field);
    if (!path.equals(
        Objects.requireNonNullElse(context.nestedLookup().getNestedParent(field), ROOT))) {
      throw new IllegalArgumentException(
          "field ["
              + field
              + "] lies in a nested object that is neither beside nor above the vectors");
    }
    return path.equals(level) ? null : context.bitsetFilter(documentsAt(path));
  }

  /** A filter may itself be a query for vectors beside these. */
  private Query build(QueryBuilder filter) throws IOException {
    try {
      return filter.toQuery(context);
    } catch (Misplaced _) {
      context.nestedScope().nextLevel(context.nestedLookup().getNestedMappers().get(level));
      try {
        return filter.toQuery(context);
      } finally {
        context.nestedScope().previousLevel();
      }
    }
  }

  /** A filter that mixes levels is taken apart, until each of its clauses has one. */
  private Query joinDown(Query filter) {
    SortedSet<String> levels = levelsOf(filter);
    if (levels.size() <= 1) {
      return joinDown(filter, levels.isEmpty() ? ROOT : levels.first());
    }
    BooleanQuery.Builder joined = new BooleanQuery.Builder();
    return switch (filter) {
      case BoostQuery boosted -> joinDown(boosted.getQuery());
      case ConstantScoreQuery constant -> joinDown(constant.getQuery());
      case BooleanQuery bool -> {
        bool.forEach(clause -> joined.add(joinDown(clause.query()), clause.occur()));
        yield joined.setMinimumNumberShouldMatch(bool.getMinimumNumberShouldMatch()).build();
      }
      case DisjunctionMaxQuery any -> {
        any.forEach(clause -> joined.add(joinDown(clause), Occur.SHOULD));
        yield joined.build();
      }
      default ->
          throw new IllegalArgumentException(
              "a [filter] mixes fields of the nested object [%s] with fields above it; combine them with [bool]"
                  .formatted(levels.last()));
    };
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
    if (path == null || !(level + ".").startsWith(path + ".")) {
      return ROOT;
    }
    return prefersCopies && isCopiedToRoot(path) ? ROOT : path;
  }

  private boolean isCopiedToRoot(String path) {
    NestedObjectMapper nested = context.nestedLookup().getNestedMappers().get(path);
    String above = context.nestedLookup().getNestedParent(path);
    return nested.isIncludeInRoot()
        || (nested.isIncludeInParent() && (above == null || isCopiedToRoot(above)));
  }

  /**
   * Goes by the fields that the filter names. Elasticsearch's own test knows few kinds of query,
   * and would take {@code exists} or {@code must_not} on a child's field for a filter on parents.
   */
  private SortedSet<String> levelsOf(Query filter) {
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
    return levels;
  }
}
