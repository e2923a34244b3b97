/** Sends each document to the shard of its vector, and keeps an id on one shard. */
package org.freshet.elasticsearch.router.write;
