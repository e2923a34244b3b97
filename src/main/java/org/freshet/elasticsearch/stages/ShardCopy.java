package org.freshet.elasticsearch.stages;

import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.SegmentReader;
import org.elasticsearch.cluster.routing.IndexShardRoutingTable;
import org.elasticsearch.cluster.routing.ShardRouting;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.common.lucene.Lucene;
import org.elasticsearch.index.engine.Engine;
import org.elasticsearch.index.mapper.Mapper;
import org.elasticsearch.index.mapper.MapperService;
import org.elasticsearch.index.seqno.ReplicationTracker;
import org.elasticsearch.index.shard.IndexShard;
import org.elasticsearch.index.store.Store;
import org.elasticsearch.xcontent.ToXContent.Params;
import org.elasticsearch.xcontent.ToXContentObject;
import org.elasticsearch.xcontent.XContentBuilder;
import org.freshet.elasticsearch.mapper.Serving;

/**
 * What a conversion needs to know of one copy of a shard. A closed one tells only of its commits.
 *
 * @param absentCopies of a primary: how many other copies are on no started node, and may come back
 *     with the files that they had
 * @param denseVectors by path, those within other fields too: why Freshet cannot serve it, or ""
 * @param freshetFields those that have Freshet's files, in a commit or a refreshed segment
 */
record ShardCopy(
    ShardRouting routing,
    int absentCopies,
    Map<String, String> denseVectors,
    Collection<String> freshetFields,
    Growth adopt,
    Growth revert)
    implements Writeable, ToXContentObject {
  static ShardCopy of(IndexShard shard, IndexShardRoutingTable copies) throws IOException {
    shard.readAllowed();
    Growth adopt = Growth.NONE;
    Growth revert = Growth.NONE;
    Set<String> freshet = committed(shard.store());
    MapperService mappers = shard.mapperService();
    if (mappers != null) {
      try (Engine.Searcher searcher =
          shard.withEngine(engine -> engine.acquireSearcher("freshet_copies"))) {
        for (LeafReaderContext leaf : searcher.getIndexReader().leaves()) {
          SegmentReader segment = Lucene.segmentReader(leaf.reader());
          adopt = adopt.and(Growth.of(segment, searcher.getIndexReader().maxDoc(), mappers, false));
          revert =
              revert.and(Growth.of(segment, searcher.getIndexReader().maxDoc(), mappers, true));
          for (FieldInfo field : segment.getFieldInfos()) {
            if (FreshetFiles.holds(field)) {
              freshet.add(field.name);
            }
          }
        }
      }
    }
    return new ShardCopy(
        shard.routingEntry(),
        shard.routingEntry().primary() ? absent(shard, copies) : 0,
        mappers == null ? Map.of() : denseVectors(mappers),
        freshet,
        adopt,
        revert);
  }

  private static Set<String> committed(Store store) throws IOException {
    store.incRef();
    try {
      return FreshetFiles.committedIn(store.directory());
    } finally {
      store.decRef();
    }
  }

  private static Map<String, String> denseVectors(MapperService mappers) {
    Map<String, String> fields = new HashMap<>();
    for (Mapper mapper : mappers.mappingLookup().fieldMappers()) {
      Serving serving =
          Serving.of(mappers.mappingLookup(), mappers.getIndexSettings(), mapper.fullPath());
      if (serving != null && serving.inPlace()) {
        fields.put(mapper.fullPath(), Objects.requireNonNullElse(serving.obstacle(), ""));
      }
    }
    return fields;
  }

  /**
   * A copy that is in sync can become the primary, and one with a retention lease is only sent the
   * writes that it has missed. Any other gets the primary's files.
   */
  private static int absent(IndexShard primary, IndexShardRoutingTable copies) {
    Set<String> leases =
        copies.assignedShards().stream()
            .map(ReplicationTracker::getPeerRecoveryRetentionLeaseId)
            .collect(Collectors.toSet());
    long leased =
        primary.getPeerRecoveryRetentionLeases().stream()
            .filter(lease -> !leases.contains(lease.id()))
            .count();
    long inSync =
        primary
            .indexSettings()
            .getIndexMetadata()
            .inSyncAllocationIds(copies.shardId().id())
            .stream()
            .filter(id -> copies.getByAllocationId(id) == null)
            .count();
    long unassigned = copies.allShards().filter(ShardRouting::unassigned).count();
    return (int) Math.min(Math.max(leased, inSync), unassigned);
  }

  static ShardCopy read(StreamInput in) throws IOException {
    return new ShardCopy(
        new ShardRouting(in),
        in.readVInt(),
        in.readMap(StreamInput::readString),
        in.readStringCollectionAsList(),
        Growth.read(in),
        Growth.read(in));
  }

  @Override
  public void writeTo(StreamOutput out) throws IOException {
    routing.writeTo(out);
    out.writeVInt(absentCopies);
    out.writeMap(denseVectors, StreamOutput::writeString);
    out.writeStringCollection(freshetFields);
    adopt.writeTo(out);
    revert.writeTo(out);
  }

  @Override
  public XContentBuilder toXContent(XContentBuilder out, Params params) throws IOException {
    out.startObject();
    out.field("index", routing.getIndexName()).field("shard", routing.id());
    out.field("primary", routing.primary()).field("node", routing.currentNodeId());
    out.field("absent_copies", absentCopies);
    out.startObject("dense_vectors");
    for (Map.Entry<String, String> field : new TreeMap<>(denseVectors).entrySet()) {
      out.startObject(field.getKey());
      if (!field.getValue().isEmpty()) {
        out.field("reason", field.getValue());
      }
      out.endObject();
    }
    out.endObject();
    out.stringListField("freshet_fields", freshetFields);
    return out.field("adopt", adopt).field("revert", revert).endObject();
  }
}
