package org.freshet.graph;

import org.freshet.Internal;

/**
 * When a search may end: once every node up to the cut, and the {@code slack} beyond it, is
 * expanded. The cut is at the {@code k}-th accepted node, or at {@code bound} if that is nearer.
 *
 * @param keep how many accepted nodes to keep even beyond the slack, at least {@code k}. The spare
 *     ones cost no distances.
 * @param maxWidth the most accepted nodes to keep, at least {@code keep}
 * @param bound a distance that results found elsewhere have reached, or infinity
 */
@Internal
public record Goal(int k, int keep, int maxWidth, float bound, Slack slack) {
  /** The classic search with a window of this width. */
  static Goal window(int width) {
    return new Goal(width, width, width, Float.POSITIVE_INFINITY, Slack.NONE);
  }
}
