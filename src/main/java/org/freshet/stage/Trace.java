package org.freshet.stage;

import org.freshet.Internal;

/**
 * What the search of an index has seen so far. It is all that the {@link StopPolicy} goes by.
 *
 * @param watched how many of the nearest codes are on the {@link Watchlist}
 * @param late how many of those arrived in the later half of the search
 * @param examined how many vectors have been examined
 * @param share the share of all the index's vectors that those are
 * @param contrast the threshold over the distance at which the search is now looking
 * @param ownMisses the share of their neighbours that the index's own vectors missed with so much
 *     work, when it was written; 1 if it does not measure that
 */
@Internal
public record Trace(
    int watched, int late, long examined, double share, double contrast, double ownMisses) {}
