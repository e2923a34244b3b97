package org.freshet.tools.ads;

import java.text.Normalizer;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import org.apache.commons.lang3.StringUtils;

/** Gives each category one spelling, whatever the case and the spacing in which it is written. */
final class Categories {
  private final Map<String, String> spellings = new HashMap<>();

  /** The first spelling of this category that it has been given. */
  String spelling(String written) {
    String plain = StringUtils.normalizeSpace(written);
    return spellings.computeIfAbsent(
        Normalizer.normalize(plain, Normalizer.Form.NFKC).toLowerCase(Locale.ROOT), _ -> plain);
  }
}
