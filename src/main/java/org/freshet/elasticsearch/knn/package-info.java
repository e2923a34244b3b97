/**
 * Takes part in Elasticsearch's searches for the nearest vectors. Above all it runs Elasticsearch's
 * own {@code knn} on a {@code stream_vector} as one search for the shard.
 *
 * <p>Elasticsearch builds the stock query as always, with its checks, defaults and filters. Just
 * before a shard runs it, {@link org.freshet.elasticsearch.knn.KnnSwap} puts Freshet's search in
 * place of the Lucene query at its core. For a search, nodes exchange only stock requests.
 */
package org.freshet.elasticsearch.knn;
