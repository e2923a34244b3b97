/** Stored graphs and their search, which {@code lvq_graph} and {@code hnsw} share. */
package org.freshet.stage.walk;
