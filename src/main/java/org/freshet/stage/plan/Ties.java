package org.freshet.stage.plan;

import java.io.IOException;
import java.util.List;
import org.freshet.Internal;

/** Decides among hits of one score that cannot all have a place. */
@Internal
public interface Ties {
  /** Whichever are found first will do. */
  Ties ANY = _ -> {};

  /** Puts first those that are to win. They come by segment and document. */
  void order(List<Found> tied) throws IOException;
}
