package org.freshet.elasticsearch.mapper;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.search.FieldExistsQuery;
import org.apache.lucene.search.Query;
import org.elasticsearch.index.mapper.DocumentParsingException;
import org.elasticsearch.index.mapper.LuceneDocument;
import org.elasticsearch.index.mapper.MappedFieldType;
import org.elasticsearch.index.mapper.MapperService;
import org.elasticsearch.index.mapper.MapperTestCase;
import org.elasticsearch.index.mapper.ValueFetcher;
import org.elasticsearch.plugins.Plugin;
import org.elasticsearch.search.lookup.Source;
import org.elasticsearch.xcontent.XContentBuilder;
import org.elasticsearch.xcontent.XContentType;
import org.freshet.codec.LvqFlatOptions;
import org.freshet.elasticsearch.FreshetPlugin;
import org.junit.AssumptionViolatedException;

/** What Elasticsearch expects of every field mapper. */
public class StreamVectorFieldMapperTests extends MapperTestCase {
  private static final int DIMS = 4;

  @Override
  protected Collection<? extends Plugin> getPlugins() {
    return List.of(new FreshetPlugin());
  }

  @Override
  protected void minimalMapping(XContentBuilder b) throws IOException {
    b.field("type", "stream_vector").field("dims", DIMS);
  }

  @Override
  protected void metaMapping(XContentBuilder b) throws IOException {
    // The test compares the mapping with its written form, which always states the similarity.
    minimalMapping(b);
    b.field("similarity", "cosine");
  }

  @Override
  protected Object getSampleValueForDocument() {
    return List.of(0.5f, -0.5f, 0.5f, 0.5f);
  }

  @Override
  protected Object generateRandomInputValue(MappedFieldType fieldType) {
    return randomList(DIMS, DIMS, () -> 1 + randomFloat());
  }

  @Override
  protected void registerParameters(ParameterChecker checker) throws IOException {
    checker.registerConflictCheck(
        "dims",
        fieldMapping(this::minimalMapping),
        fieldMapping(b -> b.field("type", "stream_vector").field("dims", DIMS + 1)));
    checker.registerConflictCheck("similarity", b -> b.field("similarity", "l2_norm"));
    checker.registerConflictCheck("element_type", b -> b.field("element_type", "byte"));
    checker.registerConflictCheck("index", b -> b.field("index", false));
    checker.registerUpdateCheck(
        "index_options",
        b -> b.field("index_options", Map.of("type", "lvq_flat")),
        mapper ->
            assertEquals(
                LvqFlatOptions.DEFAULT, ((StreamVectorFieldMapper) mapper).stageOptions()));
  }

  @Override
  protected void assertExistsQuery(MappedFieldType fieldType, Query query, LuceneDocument fields) {
    assertEquals(new FieldExistsQuery("field"), query);
    assertTrue(fields.getField("field") instanceof KnnFloatVectorField);
    assertNoFieldNamesField(fields);
  }

  @Override
  protected void assertSearchable(MappedFieldType fieldType) {
    // The inherited check ties this to text search, which vectors lack.
    assertTrue(fieldType.isSearchable());
  }

  @Override
  protected void assertAggregatableConsistency(MappedFieldType fieldType) {
    // The inherited check wants no field data either, but scripts read vectors through it.
    assertFalse(fieldType.isAggregatable());
  }

  @Override
  protected void assertFetch(MapperService service, String field, Object value, String format)
      throws IOException {
    // The inherited check writes an index with zstd, which only a real node can load.
    Source source = Source.fromMap(Map.of(field, value), XContentType.JSON);
    ValueFetcher fetcher =
        service.fieldType(field).valueFetcher(createSearchExecutionContext(service), format);
    assertEquals(value, fetcher.fetchValues(source, 0, new ArrayList<>()));
  }

  @Override
  protected void assertFetchMany(
      MapperService service, String field, Object value, String format, int count) {
    // A document holds one vector at most, so there are never many to fetch.
    expectThrows(
        DocumentParsingException.class,
        () -> service.documentMapper().parse(source(b -> b.field(field, value))));
  }

  @Override
  protected SyntheticSourceSupport syntheticSourceSupport(boolean ignoreMalformed) {
    return new SyntheticSourceSupport() {
      @Override
      public boolean enforcesSingleValue() {
        return true;
      }

      @Override
      public SyntheticSourceExample example(int maxValues) {
        Object vector = generateRandomInputValue(null);
        return new SyntheticSourceExample(
            vector,
            vector,
            b -> {
              // Cosine would normalize the vector and give it back rounded.
              minimalMapping(b);
              b.field("similarity", "l2_norm");
            });
      }

      @Override
      public List<SyntheticSourceInvalidExample> invalidExample() {
        return List.of();
      }
    };
  }

  @Override
  protected boolean supportsIgnoreMalformed() {
    return false;
  }

  @Override
  protected boolean supportsStoredFields() {
    return false;
  }

  @Override
  protected boolean supportsCopyTo() {
    return false;
  }

  @Override
  protected boolean supportsEmptyInputArray() {
    return false;
  }

  @Override
  protected boolean supportsDocValuesSkippers() {
    return false;
  }

  @Override
  protected List<SortShortcutSupport> getSortShortcutSupport() {
    return List.of();
  }

  @Override
  protected IngestScriptSupport ingestScriptSupport() {
    throw new AssumptionViolatedException("the field takes no script");
  }
}
