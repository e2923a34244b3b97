package org.freshet.search;

import java.util.List;
import org.freshet.stage.plan.Work;

/**
 * What a search for the nearest found and did.
 *
 * @param hits in no order, and one for each parent: the best k, and perhaps others
 * @param work for each of the segments that were given
 */
record Nearest(List<Hit> hits, List<Work> work) {}
