/**
 * The routes {@code join} and {@code group}. The node that gets the request reads the left side in
 * batches and sends each batch to the right side. Both are jobs of {@code common.job}.
 *
 * <p>This package has the routes and their actions. It uses {@code coordinator}, which uses {@code
 * shard}, and both use {@code model}.
 */
package org.freshet.elasticsearch.pairs;
