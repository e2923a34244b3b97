package org.freshet.codec;

import java.util.List;
import org.freshet.Internal;

/** Gives the options of an index type by their names in a mapping. */
@Internal
public interface OptionSource {
  int integer(String name, int fallback);

  float number(String name, float fallback);

  /** A positive integer, or 0 for {@code auto}, which is the default. */
  int countOrAuto(String name, int max);

  /** One of {@code allowed}, whose first element is the default. */
  <T> T oneOf(String name, List<T> allowed);

  /** Takes an option that is of no use here, if it is given. */
  void keep(String name);
}
