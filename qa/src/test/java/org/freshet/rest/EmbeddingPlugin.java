package org.freshet.rest;

import java.util.Map;
import org.elasticsearch.ingest.AbstractProcessor;
import org.elasticsearch.ingest.IngestDocument;
import org.elasticsearch.ingest.Processor;
import org.elasticsearch.plugins.IngestPlugin;
import org.elasticsearch.plugins.Plugin;

/**
 * Stands in for an inference processor, which the tests' nodes lack: {@code embed} copies the field
 * {@code text} to {@code v}. So a source has its vector only after the pipeline.
 */
public final class EmbeddingPlugin extends Plugin implements IngestPlugin {
  @Override
  public Map<String, Processor.Factory> getProcessors(Processor.Parameters parameters) {
    return Map.of("embed", (_, tag, description, _, _) -> new Embed(tag, description));
  }

  static final class Embed extends AbstractProcessor {
    Embed(String tag, String description) {
      super(tag, description);
    }

    @Override
    public IngestDocument execute(IngestDocument document) {
      document.setFieldValue("v", document.getFieldValue("text", String.class));
      return document;
    }

    @Override
    public String getType() {
      return "embed";
    }
  }
}
