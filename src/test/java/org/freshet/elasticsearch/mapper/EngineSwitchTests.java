package org.freshet.elasticsearch.mapper;

import static org.hamcrest.Matchers.containsString;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import org.elasticsearch.common.compress.CompressedXContent;
import org.elasticsearch.common.settings.Settings;
import org.elasticsearch.index.IndexVersion;
import org.elasticsearch.test.ESTestCase;
import org.elasticsearch.test.IndexSettingsModule;
import org.freshet.elasticsearch.FreshetPlugin;

/** Which indices get the setting, and which of those get the engine. */
public class EngineSwitchTests extends ESTestCase {
  private static final String KEY = EngineSwitch.ENABLED.getKey();
  private static final String FIELD = "{'type': 'stream_vector', 'dims': 2}";

  public void testFieldsAndDynamicTemplatesTurnItOn() throws IOException {
    for (String mapping :
        List.of(
            "{'properties': {'v': %s}}",
            "{'_doc': {'properties': {'v': %s}}}",
            "{'properties': {'a': {'type': 'nested', 'properties': {'b.v': %s}}}}",
            "{'properties': {'type': {'properties': {'properties': %s}}}}",
            "{'dynamic_templates': [{'vectors': {'match': '*_v', 'mapping': %s}}]}")) {
      assertEquals(mapping, "true", provided(Settings.EMPTY, mapping.formatted(FIELD)).get(KEY));
    }
  }

  public void testOtherAndMalformedMappingsAreLeftAlone() throws IOException {
    for (String mapping :
        List.of(
            "{}",
            "{'properties': {'stream_vector': {'type': 'dense_vector'}}}",
            "{'_meta': {'type': 'stream_vector'}}",
            "{'properties': {'k': {'type': 'keyword', 'meta': {'type': 'stream_vector'}}}}",
            "{'properties': 3, 'dynamic_templates': [null, {'rule': 'text'}]}",
            "{'_doc': null}")) {
      assertEquals(mapping, Settings.EMPTY, provided(Settings.EMPTY, mapping));
    }
  }

  public void testTurningItOffBesideTheFieldIsRefused() {
    for (String off : new String[] {"false", null}) {
      Settings requested = Settings.builder().put(KEY, off).build();
      Exception e =
          expectThrows(
              IllegalArgumentException.class,
              () -> provided(requested, "{'properties': {'v': " + FIELD + "}}"));
      assertThat(e.getMessage(), containsString("but was [" + off + "]"));
    }
  }

  public void testOnlyPlainIndicesWithTheSettingGetTheEngine() {
    assertFalse(getsEngine(Settings.builder()));
    assertTrue(getsEngine(on()));
    assertFalse(getsEngine(on().put("index.xpack.ccr.following_index", true)));
    assertFalse(getsEngine(on().put("index.source_only", true)));
    assertFalse(getsEngine(on().put("index.store.type", "snapshot")));
  }

  private static Settings.Builder on() {
    return Settings.builder().put(KEY, true);
  }

  private static boolean getsEngine(Settings.Builder settings) {
    return new FreshetPlugin()
        .getEngineFactory(IndexSettingsModule.newIndexSettings("index", settings.build()))
        .isPresent();
  }

  private static Settings provided(Settings requested, String mapping) throws IOException {
    List<CompressedXContent> mappings = List.of(new CompressedXContent(mapping.replace('\'', '"')));
    Settings.Builder additional = Settings.builder();
    new EngineSwitch()
        .provideAdditionalSettings(
            "index",
            null,
            null,
            null,
            Instant.EPOCH,
            requested,
            mappings,
            IndexVersion.current(),
            additional);
    return additional.build();
  }
}
