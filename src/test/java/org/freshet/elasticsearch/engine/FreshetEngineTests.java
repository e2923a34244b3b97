package org.freshet.elasticsearch.engine;

import static org.elasticsearch.test.hamcrest.ElasticsearchAssertions.assertAcked;
import static org.elasticsearch.test.hamcrest.ElasticsearchAssertions.assertNoFailures;
import static org.hamcrest.Matchers.greaterThan;

import java.io.IOException;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import org.apache.lucene.codecs.perfield.PerFieldKnnVectorsFormat;
import org.apache.lucene.index.MergePolicy;
import org.elasticsearch.action.bulk.BulkRequestBuilder;
import org.elasticsearch.common.settings.Settings;
import org.elasticsearch.index.engine.Engine;
import org.elasticsearch.index.engine.InternalEngine;
import org.elasticsearch.index.shard.IndexShard;
import org.elasticsearch.indices.IndicesService;
import org.elasticsearch.plugins.Plugin;
import org.elasticsearch.test.ESSingleNodeTestCase;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.codec.LvqGraphOptions;
import org.freshet.elasticsearch.FreshetPlugin;

/** What a node writes into segments, with Elasticsearch's assertions on. */
public class FreshetEngineTests extends ESSingleNodeTestCase {
  private static final String INDEX = "index";
  private static final int DIMS = 8;
  private static final String MAPPING =
      """
      {"properties": {
        "stream": {"type": "stream_vector", "dims": 8},
        "dense": {"type": "dense_vector", "dims": 8, "index_options": {"type": "int8_hnsw"}}}}
      """;

  @Override
  protected Collection<Class<? extends Plugin>> getPlugins() {
    return List.of(FreshetPlugin.class);
  }

  public void testOnlyStreamVectorsChangeFormat() {
    // best_compression needs the native libraries of a real node, so the REST tests cover it.
    for (String codec : List.of("default", "legacy_best_compression")) {
      Settings settings = Settings.builder().put("index.codec", codec).build();
      create(settings, MAPPING.replace("stream_vector", "dense_vector"));
      addSegment(5);
      assertEquals(InternalEngine.class, shard().getEngineOrNull().getClass());
      List<String> stockFormats = formats("dense");
      String stockCodec = shard().getEngineOrNull().config().getCodec().getName();
      assertAcked(indicesAdmin().prepareDelete(INDEX));

      create(settings, MAPPING);
      addSegment(5);
      assertEquals(List.of(freshetFormat()), formats("stream"));
      assertEquals(stockFormats, formats("dense"));
      assertEquals(stockCodec, shard().getEngineOrNull().config().getCodec().getName());
      assertAcked(indicesAdmin().prepareDelete(INDEX));
    }
  }

  public void testMergesKeepTheFormatWithAndWithoutWorkers() {
    for (boolean parallel : new boolean[] {false, true}) {
      create(
          Settings.builder().put("index.merge.intra_merge_parallelism_enabled", parallel).build(),
          MAPPING);
      addSegment(1500);
      addSegment(1500);
      assertNoFailures(indicesAdmin().prepareForceMerge(INDEX).setMaxNumSegments(1).get());
      assertNoFailures(indicesAdmin().prepareRefresh(INDEX).get());
      assertEquals(List.of(freshetFormat()), formats("stream"));
      assertEquals(2 * 3000, shard().denseVectorStats().getValueCount());
      assertThat(
          shard().denseVectorStats().offHeapStats().get("stream").get("vex"), greaterThan(0L));
      assertAcked(indicesAdmin().prepareDelete(INDEX));
    }
  }

  public void testAMergeWithoutRawVectorsReservesDiskForTheFloatsThatItWrites() throws IOException {
    String stream = "\"dims\": 256, \"index_options\": {\"raw_vectors\": false}}";
    create(Settings.EMPTY, MAPPING.replace("\"dims\": 8}", stream));
    prepareIndex(INDEX).setSource("stream", Collections.nCopies(256, 1f)).get();
    assertNoFailures(indicesAdmin().prepareFlush(INDEX).get());
    FreshetEngine engine = (FreshetEngine) shard().getEngineOrNull();
    MergePolicy.OneMerge merge =
        new MergePolicy.OneMerge(engine.getLastCommittedSegmentInfos().asList());
    merge.estimatedMergeBytes = 600;
    engine.estimateMergeBytes(merge);
    assertEquals(600 + 256 * Float.BYTES, merge.getStoreMergeInfo().estimatedMergeBytes());
  }

  private void create(Settings settings, String mapping) {
    assertAcked(indicesAdmin().prepareCreate(INDEX).setSettings(settings).setMapping(mapping));
    ensureGreen(INDEX);
  }

  private void addSegment(int docs) {
    BulkRequestBuilder bulk = client().prepareBulk();
    for (int i = 0; i < docs; i++) {
      List<Float> vector = randomList(DIMS, DIMS, () -> (float) random().nextGaussian());
      bulk.add(prepareIndex(INDEX).setSource("stream", vector, "dense", vector));
    }
    assertNoFailures(bulk.get());
    assertNoFailures(indicesAdmin().prepareRefresh(INDEX).get());
  }

  /** The name of the format that holds {@code field}, for each segment. */
  private List<String> formats(String field) {
    try (Engine.Searcher searcher = shard().acquireSearcher("test")) {
      return searcher.getIndexReader().leaves().stream()
          .map(leaf -> leaf.reader().getFieldInfos().fieldInfo(field))
          .map(info -> info.getAttribute(PerFieldKnnVectorsFormat.PER_FIELD_FORMAT_KEY))
          .toList();
    }
  }

  private static String freshetFormat() {
    return new FreshetVectorsFormat(LvqGraphOptions.DEFAULT).getName();
  }

  private IndexShard shard() {
    return getInstanceFromNode(IndicesService.class)
        .indexServiceSafe(resolveIndex(INDEX))
        .getShard(0);
  }
}
