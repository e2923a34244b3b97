package org.freshet.elasticsearch.pairs.shard;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.lucene.index.LeafReaderContext;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.fieldvisitor.LeafStoredFieldLoader;
import org.elasticsearch.index.fieldvisitor.StoredFieldLoader;
import org.elasticsearch.index.mapper.IdLoader;
import org.freshet.Internal;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.common.job.ShardKey;
import org.freshet.elasticsearch.common.job.Step;

/** Asks shards for the ids of some of their documents, which ascend. */
@Internal
public record FetchIds(Map<ShardKey, List<Integer>> docs) implements Step<FetchIds.Answer> {
  static final String NAME = "name";

  /** In the order of the documents. */
  public record Answer(List<String> ids) implements Writeable {
    @Override
    public void writeTo(StreamOutput out) throws IOException {
      out.writeStringCollection(ids);
    }
  }

  FetchIds(StreamInput in) throws IOException {
    this(in.readMap(ShardKey::new, each -> each.readCollectionAsList(StreamInput::readVInt)));
  }

  @Override
  public String wireName() {
    return NAME;
  }

  @Override
  public Optional<Answer> run(Shard shard) throws IOException {
    List<Integer> own = docs.getOrDefault(shard.key(), List.of());
    IdLoader loader = shard.idLoader();
    List<String> ids = new ArrayList<>(own.size());
    for (LeafReaderContext segment : shard.searcher().getLeafContexts()) {
      int[] inSegment =
          own.stream()
              .skip(ids.size())
              .mapToInt(doc -> doc - segment.docBase)
              .takeWhile(doc -> doc < segment.reader().maxDoc())
              .toArray();
      if (inSegment.length > 0) {
        // A sequential reader unpacks each block of documents once, however many it takes from it.
        LeafStoredFieldLoader stored =
            StoredFieldLoader.create(false, Set.of(), true).getLoader(segment, inSegment);
        IdLoader.Leaf leaf = loader.leaf(stored, segment.reader(), inSegment);
        for (int doc : inSegment) {
          stored.advanceTo(doc);
          ids.add(leaf.getId(doc));
        }
      }
    }
    assert ids.size() == own.size() : "documents ascend, and exist";
    return Optional.of(new Answer(ids));
  }

  @Override
  public Answer readAnswer(StreamInput in) throws IOException {
    return new Answer(in.readStringCollectionAsList());
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    out.writeMap(
        docs,
        StreamOutput::writeWriteable,
        (each, list) -> each.writeCollection(list, StreamOutput::writeVInt));
  }
}
