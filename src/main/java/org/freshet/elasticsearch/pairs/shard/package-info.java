/**
 * The steps of a join or a grouping that run on a shard, and the aggregation that takes them there.
 */
package org.freshet.elasticsearch.pairs.shard;
