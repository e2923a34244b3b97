/** The engine of an index with a {@code stream_vector}: its codec and its merges. */
package org.freshet.elasticsearch.engine;
