package org.freshet.elasticsearch.query;

import org.freshet.Internal;

/** What a {@code vector_range} asks for. */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
@Internal
public record RangeQuestion(String field, float[] vector, float similarity, boolean exact) {}
