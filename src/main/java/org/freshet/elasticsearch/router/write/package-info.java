/**
 * Writes to an index with a router.
 *
 * <p>A shard keeps an id unique only among its own documents, and two {@code create}s of one id may
 * be bound for two shards. So each takes three steps, in a {@code Round}:
 *
 * <ol>
 *   <li>It <em>reserves</em> the id on the primary that it will write to.
 *   <li>It looks for the id on every primary. There it ends each rival's reservation or waits for
 *       it, and waits for each write of the id that has begun.
 *   <li>It writes, but only to the very copy that has its reservation, and only while that lasts.
 * </ol>
 *
 * <p>Of two rivals, the one that reserves later meets the other's reservation or document. Nothing
 * is stored, and any reservation may be lost at any time, with its node or as its primary moves.
 * That only costs another round.
 */
package org.freshet.elasticsearch.router.write;
