package org.freshet.elasticsearch.common;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.elasticsearch.common.io.stream.BytesStreamOutput;
import org.elasticsearch.common.io.stream.CountingStreamOutput;
import org.elasticsearch.common.io.stream.NamedWriteable;
import org.elasticsearch.common.io.stream.NamedWriteableAwareStreamInput;
import org.elasticsearch.common.io.stream.NamedWriteableRegistry;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.query.InterceptedQueryBuilderWrapper;
import org.elasticsearch.index.query.QueryBuilder;
import org.freshet.Internal;

/**
 * Finds and replaces the queries within a query, or within any other part of a request.
 *
 * <p>Builders have no visitor, but all can write themselves and be read back. That reaches into
 * every kind of compound query, those of other plugins too.
 */
@Internal
public final class QueryTree {
  private QueryTree() {}

  /** The queries that pass a test, outermost first. None if {@code root} cannot be written. */
  public static List<QueryBuilder> find(Writeable root, Predicate<QueryBuilder> test) {
    List<QueryBuilder> found = new ArrayList<>();
    try (CountingStreamOutput out =
        new CountingStreamOutput() {
          @Override
          public void writeNamedWriteable(NamedWriteable part) throws IOException {
            if (part instanceof QueryBuilder query && test.test(unwrapped(query))) {
              found.add(unwrapped(query));
            }
            part.writeTo(this);
          }
        }) {
      if (root instanceof QueryBuilder query) {
        out.writeNamedWriteable(query);
      } else {
        root.writeTo(out);
      }
      return found;
    } catch (IOException | IllegalStateException | UnsupportedOperationException _) {
      // That is how a query refuses that never leaves its node.
      return List.of();
    }
  }

  /** The query itself, without the mark that another plugin has rewritten it. */
  public static QueryBuilder unwrapped(QueryBuilder query) {
    return query instanceof InterceptedQueryBuilderWrapper wrapper ? wrapper.query() : query;
  }

  /** A copy in which each query has been through {@code change}, innermost first. */
  public static QueryBuilder copy(
      QueryBuilder root, NamedWriteableRegistry registry, UnaryOperator<QueryBuilder> change) {
    return copy(
        out -> out.writeNamedWriteable(root),
        in -> in.readNamedWriteable(QueryBuilder.class),
        registry,
        change);
  }

  /** The same for anything that holds queries. */
  public static <T> T copy(
      Writeable root,
      Writeable.Reader<T> reader,
      NamedWriteableRegistry registry,
      UnaryOperator<QueryBuilder> change) {
    try (BytesStreamOutput out = new BytesStreamOutput()) {
      root.writeTo(out);
      try (StreamInput in = new ChangingInput(out.bytes().streamInput(), registry, change)) {
        return reader.read(in);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static final class ChangingInput extends NamedWriteableAwareStreamInput {
    private final UnaryOperator<QueryBuilder> change;

    ChangingInput(
        StreamInput bytes, NamedWriteableRegistry registry, UnaryOperator<QueryBuilder> change) {
      super(bytes, registry);
      this.change = change;
    }

    @Override
    public <C extends NamedWriteable> C readNamedWriteable(Class<C> category, String name)
        throws IOException {
      C read = super.readNamedWriteable(category, name);
      return read instanceof QueryBuilder query ? category.cast(change.apply(query)) : read;
    }

    @Override
    public <C extends NamedWriteable> List<C> readNamedWriteableCollectionAsList(Class<C> category)
        throws IOException {
      return readCollectionAsList(_ -> readNamedWriteable(category));
    }
  }
}
