package org.freshet.elasticsearch.common.job;

import org.elasticsearch.action.search.SearchRequest;
import org.freshet.Internal;

/** A search that a {@link Job} makes in a point in time of its own. */
@Internal
public final class JobSearch extends SearchRequest {
  JobSearch() {}
}
