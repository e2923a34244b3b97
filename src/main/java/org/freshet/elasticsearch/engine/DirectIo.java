package org.freshet.elasticsearch.engine;

import org.apache.lucene.store.IOContext;
import org.elasticsearch.index.codec.vectors.DirectIOCapableFlatVectorsFormat;
import org.freshet.Internal;

/** Gives contexts the hint for direct I/O, which Elasticsearch shows only to subclasses of this. */
@Internal
public abstract class DirectIo extends DirectIOCapableFlatVectorsFormat {
  private DirectIo() {
    super("");
  }

  /** The same context with that hint. */
  public static IOContext context(IOContext usual) {
    return new DirectIOContext(usual.hints());
  }
}
