package org.freshet.stage;

import org.freshet.Internal;

/** How one stage was searched. */
@Internal
public enum Plan {
  /** Not at all: it has no document that could match. */
  SKIP,
  /** The codes of the whole subset were measured. */
  SCAN,
  /** The sign codes of the whole subset were measured, and the finer codes of the near ones. */
  SIGN_SCAN,
  /** The index was searched under the filter. */
  INDEX,
  /** The index was searched without the filter, which only its candidates had to pass. */
  INDEX_THEN_FILTER,
  /** The index was given up for a scan. */
  INDEX_THEN_SCAN
}
