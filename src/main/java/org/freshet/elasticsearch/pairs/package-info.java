/**
 * The routes {@code join} and {@code group}. The node that gets the request reads the left side in
 * batches and sends each batch to the right side. Every step is an ordinary search of a point in
 * time, so routing, security, cancellation and failures are Elasticsearch's.
 *
 * <p>This package has the routes and their actions. It uses {@code coordinator}, which uses {@code
 * shard}, and both use {@code model}.
 */
package org.freshet.elasticsearch.pairs;
