package org.freshet.tools.encode;

import ai.djl.huggingface.tokenizers.HuggingFaceTokenizer;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;

/**
 * A Hugging Face tokenizer, through DJL. Call {@link Djl#keepOffline} before this class is loaded.
 */
final class Tokenizer implements AutoCloseable {
  private final HuggingFaceTokenizer tokenizer;

  Tokenizer(InputStream definition, int maxTokens) throws IOException {
    Map<String, String> options =
        Map.of("padding", "false", "truncation", "true", "maxLength", Integer.toString(maxTokens));
    tokenizer = HuggingFaceTokenizer.newInstance(definition, options);
  }

  long[] tokens(String text) {
    return tokenizer.encode(text).getIds();
  }

  @Override
  public void close() {
    tokenizer.close();
  }
}
