package org.freshet.elasticsearch.query;

import java.util.function.Function;
import org.elasticsearch.index.query.QueryBuilder;
import org.freshet.Internal;
import org.freshet.search.Effort;

/**
 * What a {@code subset_knn} asks for.
 *
 * @param scans whether it insists on a scan
 * @param probe the same search with the least effort, and without a boost
 * @param withEffort makes the query itself with another effort
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
@Internal
public record NearestQuestion(
    String field,
    float[] vector,
    int k,
    Effort effort,
    boolean scans,
    QueryBuilder probe,
    Function<Effort, QueryBuilder> withEffort) {}
