package org.freshet.elasticsearch.pairs.shard;

import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import org.elasticsearch.common.io.stream.StreamInput;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.Step;
import org.freshet.elasticsearch.common.job.Steps;
import org.freshet.elasticsearch.pairs.model.Batch;
import org.freshet.elasticsearch.pairs.model.Criterion;
import org.freshet.elasticsearch.pairs.model.Partners;

/** The steps of joins and groupings. */
@Internal
public final class PairSteps {
  private static final Steps SEARCHES =
      new Steps(Map.of(FindWithin.NAME, PairSteps::readFind, FindLinks.NAME, FindLinks::new));

  /** How each is read from the wire. */
  public static final Steps ALL =
      SEARCHES.and(
          new Steps(
              Map.of(
                  DescribeField.NAME,
                  DescribeField::new,
                  ReadVectors.NAME,
                  ReadVectors::new,
                  Addressed.NAME,
                  in -> Addressed.read(in, SEARCHES),
                  FetchIds.NAME,
                  FetchIds::new,
                  DescribeSort.NAME,
                  DescribeSort::new,
                  FetchSortValues.NAME,
                  FetchSortValues::new)));

  private PairSteps() {}

  /** The two searches of a join share a name and a form, and differ in their criterion. */
  private static Step<Partners> readFind(StreamInput in) throws IOException {
    String field = in.readString();
    Criterion criterion = Criterion.read(in);
    Batch batch = new Batch(in);
    boolean self = in.readBoolean();
    Position resume =
        Objects.requireNonNullElse(in.readOptionalWriteable(Position::new), Position.START);
    int limit = in.readVInt();
    return switch (criterion) {
      case Criterion.Within within -> new FindWithin(field, within, batch, self, resume, limit);
      case Criterion.Nearest nearest -> new FindNearest(field, nearest, batch, self);
    };
  }
}
