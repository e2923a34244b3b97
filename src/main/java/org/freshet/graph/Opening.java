package org.freshet.graph;

import org.freshet.Internal;

/** What a walk does before it goes best-first. */
@Internal
public sealed interface Opening {
  /** Best-first from the start. */
  Opening NONE = new None();

  /** Nothing. */
  record None() implements Opening {}

  /** A beam search with so many nodes. */
  record Beam(int size) implements Opening {}

  /** So many greedy climbs from random nodes. */
  record Climbs(int count) implements Opening {}
}
