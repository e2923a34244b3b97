/** The steps of a join or a grouping that run on a shard. */
package org.freshet.elasticsearch.pairs.shard;
