/** Sends searches and gets to the shards that can answer them. */
package org.freshet.elasticsearch.router.read;
