package org.freshet.search;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.freshet.stage.plan.Found;
import org.freshet.stage.plan.Work;

/**
 * What a search for the nearest found and did.
 *
 * @param hits best first, and one for each parent: k of them if so many match
 * @param work for each of the segments that were given
 */
record Nearest(List<Hit> hits, List<Work> work) {
  /** From hits whose sources are the places of their segments. */
  static Nearest of(List<Found> found, List<Segment> segments, Work[] work) {
    List<Hit> hits = new ArrayList<>(found.size());
    for (Found hit : found) {
      hits.add(new Hit(segments.get(hit.source()).context(), hit.doc(), hit.root(), hit.score()));
    }
    return new Nearest(hits, Arrays.asList(work));
  }
}
