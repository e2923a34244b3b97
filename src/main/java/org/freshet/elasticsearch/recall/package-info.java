/**
 * The route {@code recall}. It runs each query as a user would, under each setting, and has the
 * shards compare it with every stored vector. That comparison reads the vectors through Lucene's
 * own interface and uses no code, list or graph, so it judges Freshet and the stock formats alike.
 */
package org.freshet.elasticsearch.recall;
