package org.freshet.elasticsearch.pairs.shard;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.SortedDocValues;
import org.apache.lucene.util.RamUsageEstimator;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.fieldvisitor.LeafStoredFieldLoader;
import org.elasticsearch.index.fieldvisitor.StoredFieldLoader;
import org.elasticsearch.index.mapper.IdLoader;
import org.elasticsearch.index.mapper.RoutingFieldMapper;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.common.job.Step;
import org.freshet.elasticsearch.pairs.model.Documents;

/** Asks shards for the ids and the routing values of some of their documents. */
@Internal
public record FetchIds(Documents documents) implements Step<FetchIds.Answer> {
  static final String NAME = "name";

  /** What finds a document in its index. The routing is null if it has none. */
  public record Id(String id, String routing) {
    /** The heap that the two take, or a little more. */
    public long bytes() {
      return RamUsageEstimator.sizeOf(id) + RamUsageEstimator.sizeOf(routing);
    }
  }

  /** In the order of the documents. */
  public record Answer(List<Id> ids) implements Writeable {
    /** The routing values come last, where a node that knows of none does not look. */
    @Override
    public void writeTo(StreamOutput out) throws IOException {
      out.writeCollection(ids, (to, each) -> to.writeString(each.id));
      for (Id each : ids) {
        out.writeOptionalString(each.routing);
      }
    }
  }

  FetchIds(StreamInput in) throws IOException {
    this(new Documents(in));
  }

  @Override
  public String wireName() {
    return NAME;
  }

  @Override
  public Optional<Answer> run(Shard shard) throws IOException {
    IdLoader loader = shard.idLoader();
    List<Id> ids = new ArrayList<>();
    for (SegmentDocs own : SegmentDocs.of(shard, documents)) {
      LeafReader reader = own.segment().reader();
      // A sequential reader unpacks each block of documents once, however many it takes from it.
      LeafStoredFieldLoader stored =
          StoredFieldLoader.create(false, Set.of(), true).getLoader(own.segment(), own.docs());
      IdLoader.Leaf leaf = loader.leaf(stored, reader, own.docs());
      // A mapping can keep them here, in place of a stored field.
      SortedDocValues routings = reader.getSortedDocValues(RoutingFieldMapper.NAME);
      for (int doc : own.docs()) {
        shard.checkCancelled();
        stored.advanceTo(doc);
        String routing =
            routings != null && routings.advanceExact(doc)
                ? routings.lookupOrd(routings.ordValue()).utf8ToString()
                : stored.routing();
        ids.add(new Id(leaf.getId(doc), routing));
        // Here, and once more on the way out.
        shard.reserve(2 * ids.getLast().bytes());
      }
    }
    return Optional.of(new Answer(ids));
  }

  @Override
  public Answer readAnswer(StreamInput in) throws IOException {
    List<Id> ids = new ArrayList<>();
    for (String id : in.readStringCollectionAsList()) {
      if (in.available() == 0) {
        throw new IOException("a shard gave no [_routing]; has its node an older Freshet?");
      }
      ids.add(new Id(id, in.readOptionalString()));
    }
    return new Answer(ids);
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    documents.writeTo(out);
  }
}
