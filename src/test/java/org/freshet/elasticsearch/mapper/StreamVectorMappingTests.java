package org.freshet.elasticsearch.mapper;

import static org.hamcrest.Matchers.containsString;

import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.elasticsearch.common.Strings;
import org.elasticsearch.common.xcontent.XContentHelper;
import org.elasticsearch.index.mapper.MapperParsingException;
import org.elasticsearch.index.mapper.MapperService;
import org.elasticsearch.index.mapper.MapperServiceTestCase;
import org.elasticsearch.index.mapper.ParsedDocument;
import org.elasticsearch.plugins.Plugin;
import org.elasticsearch.xcontent.json.JsonXContent;
import org.freshet.codec.AutoOptions;
import org.freshet.codec.HnswOptions;
import org.freshet.codec.IvfAdcOptions;
import org.freshet.codec.LvqFlatOptions;
import org.freshet.codec.LvqGraphOptions;
import org.freshet.codec.LvqListsOptions;
import org.freshet.codec.LvqOptions;
import org.freshet.codec.PqInvertedOptions;
import org.freshet.codec.PqOptions;
import org.freshet.codec.PqTreeOptions;
import org.freshet.elasticsearch.FreshetPlugin;

/** The parameters of a {@code stream_vector}: what is read, written back and refused. */
public class StreamVectorMappingTests extends MapperServiceTestCase {
  @Override
  protected Collection<? extends Plugin> getPlugins() {
    return List.of(new FreshetPlugin());
  }

  public void testDefaultsComeFromTheCodecAndAreNotWritten() throws IOException {
    StreamVectorFieldMapper mapper = mapper("'dims': 3");
    assertEquals(AutoOptions.DEFAULT, mapper.stageOptions());
    assertEquals(
        json("{'v':{'type':'stream_vector','dims':3,'similarity':'cosine'}}"),
        Strings.toString(mapper));
  }

  public void testOptionsWithoutATypeMeanAuto() throws IOException {
    assertEquals(AutoOptions.DEFAULT, withOptions("").stageOptions());
    String lvq = "'bits': 8, 'residual_bits': 4, 'means': 3, 'raw_vectors': false";
    AutoOptions expected = new AutoOptions(new LvqOptions(8, 4, 3, false));
    assertEquals(expected, withOptions(lvq).stageOptions());
    assertEquals(expected, withOptions("'type': 'auto', " + lvq).stageOptions());
  }

  public void testEachOptionOfAGraphImpliesOneAndTheTypeIsNotWritten() throws IOException {
    for (String option :
        List.of("'neighborhood':'log'", "'max_degree':17", "'build_window':99", "'alpha':1.35")) {
      StreamVectorFieldMapper implied = withOptions("'bits': 8, " + option);
      assertEquals(
          withOptions("'type': 'lvq_graph', 'bits': 8, " + option).stageOptions(),
          implied.stageOptions());
      assertThat(
          Strings.toString(implied),
          containsString(json("'index_options':{'bits':8," + option + "}")));
    }
  }

  public void testEveryListsOptionReachesTheCodec() throws IOException {
    String options =
        """
        'type': 'lvq_lists', 'bits': 8, 'residual_bits': 4, 'means': 3, 'raw_vectors': false,
        'lists': 65536
        """;
    assertEquals(
        new LvqListsOptions(new LvqOptions(8, 4, 3, false), 65_536),
        withOptions(options).stageOptions());
    assertEquals(
        LvqListsOptions.DEFAULT,
        withOptions("'type': 'lvq_lists', 'lists': 'auto'").stageOptions());
  }

  public void testEveryGraphOptionReachesTheCodec() throws IOException {
    String options =
        """
        'type': 'lvq_graph', 'bits': 8, 'residual_bits': 0, 'means': 3, 'raw_vectors': true,
        'neighborhood': 'vamana', 'max_degree': 17, 'build_window': 99, 'alpha': 1.35
        """;
    assertEquals(
        new LvqGraphOptions(new LvqOptions(8, 0, 3, true), 17, 99, 1.35f),
        withOptions(options).stageOptions());
  }

  public void testEveryFlatOptionReachesTheCodec() throws IOException {
    String options =
        "'type': 'lvq_flat', 'bits': 8, 'residual_bits': 4, 'means': 256, 'raw_vectors': false";
    assertEquals(
        new LvqFlatOptions(new LvqOptions(8, 4, 256, false)), withOptions(options).stageOptions());
  }

  public void testEveryPqOptionReachesTheCodec() throws IOException {
    assertEquals(
        new PqInvertedOptions(new PqOptions(2, true), 9),
        withOptions("'type': 'pq_inverted', 'subspaces': 2, 'rotate': true, 'lists': 9")
            .stageOptions());
    assertEquals(
        IvfAdcOptions.DEFAULT, withOptions("'type': 'ivfadc', 'lists': 'auto'").stageOptions());
    assertEquals(PqTreeOptions.DEFAULT, withOptions("'type': 'pq_tree'").stageOptions());
    assertEquals(new HnswOptions(8, 100), withOptions("'type': 'hnsw', 'm': 8").stageOptions());
  }

  public void testOnlyGivenOptionsAreWrittenEvenWhenTheyEqualTheDefault() throws IOException {
    int means = LvqOptions.DEFAULT.means();
    assertThat(
        Strings.toString(withOptions("'means': " + means)),
        containsString(json("'index_options':{'means':" + means + "}")));
  }

  public void testQuotedValuesAreWrittenInPlainFormAndFixedOrder() throws IOException {
    assertThat(
        Strings.toString(withOptions("'alpha': '1.1', 'raw_vectors': 'true', 'bits': '8'")),
        containsString(json("'index_options':{'bits':8,'raw_vectors':true,'alpha':1.1}")));
  }

  public void testIncludeDefaultsShowsEveryOption() throws IOException {
    String written = Strings.toString(withOptions("'type': 'lvq_flat'"), INCLUDE_DEFAULTS);
    Map<?, ?> field =
        (Map<?, ?>) XContentHelper.convertToMap(JsonXContent.jsonXContent, written, false).get("v");
    LvqOptions lvq = LvqFlatOptions.DEFAULT.lvq();
    assertEquals(
        Map.of(
            "type", "lvq_flat",
            "bits", lvq.bits(),
            "residual_bits", lvq.residualBits(),
            "means", lvq.means(),
            "raw_vectors", true),
        field.get("index_options"));
  }

  public void testAnUpdateReplacesTheOptionsAsAWhole() throws IOException {
    MapperService service = createMapperService(field("'dims': 3, 'index_options': {'means': 7}"));
    merge(service, field("'dims': 3, 'index_options': {'type': 'lvq_flat'}"));
    assertEquals(LvqFlatOptions.DEFAULT, mapper(service).stageOptions());
    merge(service, field("'dims': 3"));
    assertEquals(AutoOptions.DEFAULT, mapper(service).stageOptions());
  }

  public void testAddingAnotherFieldKeepsTheOptions() throws IOException {
    MapperService service = createMapperService(field("'dims': 3, 'index_options': {'means': 7}"));
    merge(service, json("{'_doc': {'properties': {'other': {'type': 'keyword'}}}}"));
    assertEquals(Map.of("means", 7), mapper(service).indexOptions().given());
  }

  public void testBadOptionsNameFieldValueAndWhatIsAllowed() {
    assertOptionRefused(
        "'type': 'lsh'",
        "[type] must be one of [auto, lvq_lists, lvq_graph, lvq_flat, pq_inverted, ivfadc, pq_tree, hnsw]",
        "lsh");
    assertOptionRefused(
        "'type': 'ivfadc', 'lists': 0", "[lists] must be an integer between 1 and 65536", "0");
    assertOptionRefused(
        "'type': 'lvq_lists', 'lists': 65537",
        "[lists] must be an integer between 1 and 65536",
        "65537");
    assertOptionRefused(
        "'type': 'pq_tree', 'subspaces': 4",
        "[subspaces] must be at most [dims], which is 3,",
        "4");
    assertOptionRefused("'bits': 5", "[bits] must be one of [4, 8]", "5");
    assertOptionRefused("'bits': 4.5", "[bits] must be a 32-bit integer", "4.5");
    assertOptionRefused("'bits': null", "[bits] must be a 32-bit integer", "null");
    assertOptionRefused("'residual_bits': 2", "[residual_bits] must be one of [0, 4, 8]", "2");
    assertOptionRefused("'means': 0", "[means] must be between 1 and 256", "0");
    assertOptionRefused("'means': 4294967297", "[means] must be a 32-bit integer", "4294967297");
    assertOptionRefused("'raw_vectors': 0", "[raw_vectors] must be one of [true, false]", "0");
    assertOptionRefused(
        "'neighborhood': 'sat'",
        "[neighborhood] must be one of [vamana, fixed, log, log_sat]",
        "sat");
    assertOptionRefused("'max_degree': -1", "[max_degree] must be between", "-1");
    assertOptionRefused("'build_window': 0", "[build_window] must be between", "0");
    assertOptionRefused("'alpha': 'NaN'", "[alpha] must be between", "NaN");
    assertOptionRefused("'alpha': 'wide'", "[alpha] must be a number", "wide");
  }

  public void testRawVectorsCanBeDroppedOnlyWithTwelveBits() {
    for (String bits : new String[] {"'residual_bits': 4", "'bits': 8, 'residual_bits': 0"}) {
      assertRefused(
          "'dims': 3, 'index_options': {'raw_vectors': false, " + bits + "}",
          "[raw_vectors] can be false only if [bits] and [residual_bits] add up to at least 12");
    }
  }

  public void testRawVectorsCanBeDroppedButNotBroughtBack() throws IOException {
    MapperService service = createMapperService(field("'dims': 3"));
    merge(service, field("'dims': 3, 'index_options': {'raw_vectors': false}"));
    for (String options : new String[] {"", ", 'index_options': {'raw_vectors': true}"}) {
      Exception e =
          expectThrows(
              IllegalArgumentException.class, () -> merge(service, field("'dims': 3" + options)));
      assertThat(e.getMessage(), containsString("[raw_vectors] cannot change from [false]"));
    }
    merge(service, json("{'_doc': {'properties': {'other': {'type': 'keyword'}}}}"));
    merge(service, field("'dims': 3, 'index_options': {'raw_vectors': false, 'bits': 8}"));
    assertFalse(mapper(service).stageOptions().rawVectors());
    for (String type : List.of("lvq_lists", "lvq_graph", "auto")) {
      String options = "'dims': 3, 'index_options': {'type': '" + type + "'%s}";
      expectThrows(
          IllegalArgumentException.class, () -> merge(service, field(options.replace("%s", ""))));
      merge(service, field(options.replace("%s", ", 'raw_vectors': false")));
      assertFalse(mapper(service).stageOptions().rawVectors());
    }
  }

  public void testAnOptionOfAnotherTypeIsRefused() {
    assertRefused(
        "'dims': 3, 'index_options': {'type': 'lvq_flat', 'alpha': 1.5}",
        "unknown option [alpha] with value [1.5]",
        "type [lvq_flat] allows [type, bits, raw_vectors, residual_bits, means]");
    assertRefused(
        "'dims': 3, 'index_options': {'type': 'lvq_lists', 'max_degree': 8}",
        "unknown option [max_degree] with value [8]",
        "type [lvq_lists] allows [type, bits, raw_vectors, residual_bits, means, lists]");
    for (String options : List.of("'lists': 8", "'type': 'auto', 'max_degree': 8")) {
      assertRefused(
          "'dims': 3, 'index_options': {" + options + "}",
          "with value [8]",
          "type [auto] allows [type, bits, raw_vectors, residual_bits, means]");
    }
  }

  public void testBadParametersNameFieldValueAndWhatIsAllowed() {

    assertRefused("'dims': 0", "[dims] must be between 1 and 4096 but was [0]");
    assertRefused("'dims': 4097", "[dims] must be between 1 and 4096 but was [4097]");
    assertRefused("'dims': 2.5", "[dims] must be a 32-bit integer but was [2.5]");
    assertRefused(
        "'dims': 3, 'similarity': 'l1'",
        "one of [l2_norm, cosine, dot_product, max_inner_product] but was [l1]");
    assertRefused("'dims': 3, 'index_options': 'lvq_flat'", "be an object but was [lvq_flat]");
    assertRefused("'dims': 3, 'store': true", "[store : true]", "dims, similarity");
  }

  public void testTheFirstVectorSetsTheDimensionsForGood() throws IOException {
    MapperService service = createMapperService(field("'index_options': {'means': 7}"));
    assertNull(
        service.documentMapper().parse(source(out -> out.nullField("v"))).dynamicMappingsUpdate());
    ParsedDocument first = service.documentMapper().parse(source(out -> out.array("v", 1, 2, 3)));
    mergeDynamicUpdate(service, first.dynamicMappingsUpdate());
    assertEquals(
        json(
            "{'v':{'type':'stream_vector','dims':3,'similarity':'cosine','index_options':{'means':7}}}"),
        Strings.toString(mapper(service)));
    Exception e =
        expectThrows(IllegalArgumentException.class, () -> merge(service, field("'dims': 4")));
    assertThat(e.getMessage(), containsString("Cannot update parameter [dims]"));
  }

  public void testAStockTypeIsServedByAStandInWithAWarning() throws IOException {
    String warning =
        "field [v] of type [stream_vector] serves the index type [%s] as [%s], and ignores its options";
    StreamVectorFieldMapper graph =
        withOptions("'m': 32, 'type': 'int8_hnsw', 'rescore_vector': {'oversample': 2}");
    assertEquals(AutoOptions.DEFAULT, graph.stageOptions());
    assertThat(
        Strings.toString(graph),
        containsString(json("{'type':'int8_hnsw','m':32,'rescore_vector':{'oversample':2}}")));
    assertEquals(LvqFlatOptions.DEFAULT, withOptions("'type': 'flat'").stageOptions());
    assertWarnings(warning.formatted("int8_hnsw", "auto"), warning.formatted("flat", "lvq_flat"));
  }

  public void testOwnTypesAreOnlyForFloats() {
    assertRefused(
        "'dims': 3, 'element_type': 'byte', 'index_options': {'type': 'lvq_graph'}",
        "[element_type] cannot be [byte] when using index type [lvq_graph]");
    assertRefused(
        "'dims': 3, 'index': false, 'index_options': {'bits': 8}",
        "only be specified",
        "when it is indexed");
  }

  public void testMultiFieldsAndCopyToAreRefused() {
    assertRefused("'dims': 3, 'copy_to': 'other'", "unknown parameter [copy_to]");
    assertRefused("'dims': 3, 'fields': {'k': {'type': 'keyword'}}", "unknown parameter [fields]");
    String asSubfield =
        """
        {'_doc': {'properties': {'k': {'type': 'keyword', 'fields': {
          'v': {'type': 'stream_vector', 'dims': 3}}}}}}
        """;
    Exception e =
        expectThrows(MapperParsingException.class, () -> createMapperService(json(asSubfield)));
    assertThat(e.getMessage(), containsString("[stream_vector] cannot be used in multi field"));
  }

  public void testTheTypeCannotBecomeDenseVector() throws IOException {
    MapperService service = createMapperService(field("'dims': 3"));
    String dense = field("'dims': 3").replace("stream_vector", "dense_vector");
    Exception e = expectThrows(IllegalArgumentException.class, () -> merge(service, dense));
    assertThat(e.getMessage(), containsString("from type [stream_vector] to [dense_vector]"));
  }

  private void assertOptionRefused(String option, String rule, String value) {
    assertRefused("'dims': 3, 'index_options': {" + option + "}", rule, "but was [" + value + "]");
  }

  private void assertRefused(String parameters, String... expected) {
    String message =
        expectThrows(MapperParsingException.class, () -> mapper(parameters)).getMessage();
    assertThat(message, containsString("[v]"));
    for (String part : expected) {
      assertThat(message, containsString(part));
    }
  }

  private StreamVectorFieldMapper withOptions(String options) throws IOException {
    return mapper("'dims': 3, 'index_options': {" + options + "}");
  }

  private StreamVectorFieldMapper mapper(String parameters) throws IOException {
    return mapper(createMapperService(field(parameters)));
  }

  private static StreamVectorFieldMapper mapper(MapperService service) {
    return (StreamVectorFieldMapper) service.mappingLookup().getMapper("v");
  }

  private static String field(String parameters) {
    return json("{'_doc': {'properties': {'v': {'type': 'stream_vector', " + parameters + "}}}}");
  }

  private static String json(String singleQuoted) {
    return singleQuoted.replace('\'', '"');
  }
}
