package org.freshet.elasticsearch.common.job;

import org.freshet.Internal;
import org.elasticsearch.action.search.SearchRequest;

/** A search that a {@link Job} makes in a point in time of its own. */
@Internal
public final class JobSearch extends SearchRequest {
  JobSearch() {}
}
