/**
 * Requests that take many searches of one point in time: joins, groupings and measurements of
 * recall. A job runs on the node that got the request, and sends steps to the shards. Every step is
 * an ordinary search, so routing, security, cancellation and failures are Elasticsearch's.
 */
package org.freshet.elasticsearch.common.job;
