package org.freshet.elasticsearch.pairs.shard;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.ReaderUtil;
import org.elasticsearch.index.fielddata.FormattedDocValues;
import org.elasticsearch.index.fielddata.IndexFieldData;
import org.elasticsearch.index.mapper.MappedFieldType;
import org.freshet.elasticsearch.common.OptionValues;
import org.freshet.elasticsearch.common.job.Shard;

/** The field whose values divide the documents of a join. For one thread. */
final class PartitionField {
  private static final String KEYWORD = "keyword";
  private static final List<String> INTEGERS =
      List.of("long", "integer", "short", "byte", "unsigned_long");

  private final Shard shard;
  private final MappedFieldType type;

  // The segment that was last read.
  private LeafReaderContext segment;
  private FormattedDocValues values;

  private PartitionField(Shard shard, MappedFieldType type) {
    this.shard = shard;
    this.type = type;
  }

  /** The field, if it is mapped. Throws unless it can divide top-level documents. */
  static Optional<PartitionField> of(Shard shard, String name) {
    return shard.type(name).map(type -> new PartitionField(shard, type).checked(name));
  }

  private PartitionField checked(String name) {
    String fault = null;
    if (!type.familyTypeName().equals(KEYWORD) && !INTEGERS.contains(type.typeName())) {
      fault = "is of type [" + type.typeName() + "]";
    } else if (!type.isAggregatable()) {
      fault = "has no doc values";
    } else if (shard.parentsOf(type.name()) != null) {
      fault = "lies in a nested object";
    }
    if (fault != null) {
      throw new IllegalArgumentException(
          "[partition_by] needs a [keyword] or integer field of the top-level documents, but [%s] %s in [%s]"
              .formatted(name, fault, shard.key().index()));
    }
    return this;
  }

  /** What its values are, for a message. */
  String kind() {
    return type.familyTypeName().equals(KEYWORD) ? KEYWORD : "integer";
  }

  /** The value of a document that comes after the last one asked about; absent if it has none. */
  Optional<String> valueOf(int doc) throws IOException {
    if (segment == null || doc >= segment.docBase + segment.reader().maxDoc()) {
      List<LeafReaderContext> segments = shard.searcher().getLeafContexts();
      segment = segments.get(ReaderUtil.subIndex(doc, segments));
      IndexFieldData<?> data = shard.fieldData(type.name()).orElseThrow().indexFieldData();
      values = data.load(segment).getFormattedValues(type.docValueFormat(null, null));
    }
    Set<String> own = new TreeSet<>();
    int count = values.advanceExact(doc - segment.docBase) ? values.docValueCount() : 0;
    for (int i = 0; i < count; i++) {
      own.add(values.nextValue().toString());
    }
    if (own.size() > 1) {
      // It would chain the groups of two partitions together.
      throw new IllegalArgumentException(
          "[partition_by] needs one value a document, but one in [%s] has %s in [%s]"
              .formatted(shard.key().index(), OptionValues.abridge(own), type.name()));
    }
    return own.stream().findFirst();
  }
}
