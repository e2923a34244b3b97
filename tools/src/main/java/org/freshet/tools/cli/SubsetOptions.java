package org.freshet.tools.cli;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freshet.tools.rest.Index;
import org.freshet.tools.search.Filter;
import org.freshet.tools.search.Subset;
import org.freshet.tools.search.Window;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The options that say which documents take part. */
final class SubsetOptions {
  @Option(
      names = "--filter",
      paramLabel = "FILTER",
      description =
          "A condition such as category=phones or 'price<50', or a query in JSON; repeat it for several.")
  List<String> filters = new ArrayList<>();

  @Option(
      names = "--since",
      paramLabel = "TIME",
      description =
          "The earliest time: a date such as 2025-06-01, an age such as 7d, or date math.")
  String since;

  @Option(names = "--until", paramLabel = "TIME", description = "The latest time, likewise.")
  String until;

  @Option(
      names = "--time-field",
      paramLabel = "NAME",
      description = "The date field (default: @timestamp, or the only one).")
  String field;

  @Option(
      names = "--time-zone",
      paramLabel = "ZONE",
      description = "The zone of those times, such as Europe/Paris (default: UTC).")
  String zone;

  @Spec(Spec.Target.MIXEE)
  CommandSpec spec;

  Subset in(Index index) throws IOException {
    List<Filter> parsed;
    Window window;
    try {
      parsed = filters.stream().map(Filter::parse).toList();
      window = new Window(since, until, field, zone);
    } catch (IllegalArgumentException e) {
      throw new ParameterException(spec.commandLine(), e.getMessage(), e);
    }
    return Subset.of(index, parsed, window);
  }
}
