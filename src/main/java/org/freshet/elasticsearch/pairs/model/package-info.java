/** The values that pass between the coordinator of a join or a grouping and its shards. */
package org.freshet.elasticsearch.pairs.model;
