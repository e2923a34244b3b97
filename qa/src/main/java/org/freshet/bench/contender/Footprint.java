package org.freshet.bench.contender;

import java.io.Serializable;

/**
 * The bytes of an index that must be in memory for it to be fast.
 *
 * @param traversal the graph, and the codes or floats that a walk scores
 * @param reranking what only re-ranking reads
 * @param segments how many segments the index has
 */
public record Footprint(long traversal, long reranking, int segments) implements Serializable {}
