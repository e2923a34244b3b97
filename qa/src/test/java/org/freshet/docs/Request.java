package org.freshet.docs;

import java.util.List;
import java.util.regex.Pattern;

/** A request as the manual writes it: a method and a path on one line, and any body below. */
public record Request(String method, String path, String body) {
  private static final String START = "^(GET|PUT|POST|DELETE) +";
  private static final Pattern REQUEST =
      Pattern.compile("(?ms)" + START + "(\\S+)$(.*?)(?=" + START + "|\\z)");

  static List<Request> allIn(String block) {
    return REQUEST
        .matcher(block)
        .results()
        .map(
            match ->
                new Request(
                    match.group(1),
                    "/" + match.group(2),
                    match.group(3).isBlank() ? null : match.group(3)))
        .toList();
  }
}
