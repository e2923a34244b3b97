package org.freshet.elasticsearch.pairs.shard;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.lucene.util.BytesRef;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.common.job.Step;
import org.freshet.elasticsearch.pairs.model.Documents;
import org.freshet.elasticsearch.pairs.model.SortKey;

/** Asks shards for the values that some of their documents are sorted by. */
@Internal
public record FetchSortValues(Documents documents, List<SortKey> keys)
    implements Step<FetchSortValues.Answer> {
  static final String NAME = "sort_values";

  /** A document's value of each key, as bytes that sort as it does; null if it has none. */
  public record Row(List<BytesRef> values) implements Writeable {
    /** The objects around a value's bytes. Counted, not measured. */
    private static final int BYTES_A_VALUE = 64;

    private Row(StreamInput in) throws IOException {
      this(in.readCollectionAsList(each -> each.readOptional(StreamInput::readBytesRef)));
    }

    /** The heap that it takes. */
    public long bytes() {
      return values.stream()
          .mapToLong(value -> BYTES_A_VALUE + (value == null ? 0L : value.length))
          .sum();
    }

    @Override
    public void writeTo(StreamOutput out) throws IOException {
      out.writeCollection(
          values, (each, value) -> each.writeOptional(StreamOutput::writeBytesRef, value));
    }
  }

  /** In the order of the documents. */
  public record Answer(List<Row> rows) implements Writeable {
    @Override
    public void writeTo(StreamOutput out) throws IOException {
      out.writeCollection(rows);
    }
  }

  FetchSortValues(StreamInput in) throws IOException {
    this(new Documents(in), in.readCollectionAsList(SortKey::new));
  }

  @Override
  public String wireName() {
    return NAME;
  }

  @Override
  public Optional<Answer> run(Shard shard) throws IOException {
    List<Row> rows = new ArrayList<>();
    for (SegmentDocs own : SegmentDocs.of(shard, documents)) {
      List<SortableField.Values> columns = new ArrayList<>();
      for (SortKey key : keys) {
        columns.add(
            SortableField.of(shard, key.field())
                .map(field -> field.in(own.segment(), key.greatest()))
                .orElse(_ -> null));
      }
      for (int doc : own.docs()) {
        shard.checkCancelled();
        List<BytesRef> values = new ArrayList<>(keys.size());
        for (SortableField.Values column : columns) {
          values.add(column.of(doc));
        }
        rows.add(new Row(values));
        // Here, and once more on the way out.
        shard.reserve(2 * rows.getLast().bytes());
      }
    }
    return Optional.of(new Answer(rows));
  }

  @Override
  public Answer readAnswer(StreamInput in) throws IOException {
    return new Answer(in.readCollectionAsList(Row::new));
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    documents.writeTo(out);
    out.writeCollection(keys);
  }
}
