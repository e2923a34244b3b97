package org.freshet.elasticsearch;

import org.apache.lucene.codecs.KnnVectorsFormat;
import org.elasticsearch.common.logging.LogConfigurator;
import org.junit.runner.Description;
import org.junit.runner.notification.RunListener;

/**
 * Lets plain Lucene tests run with Elasticsearch on the class path. Lucene then loads its vector
 * formats too, which fail unless its logging has been set up.
 */
public final class LoggingStarter extends RunListener {
  @Override
  public void testRunStarted(Description description) {
    LogConfigurator.configureESLogging();
    // What they log as they load would count against the first test's limit on output.
    KnnVectorsFormat.availableKnnVectorsFormats();
  }
}
