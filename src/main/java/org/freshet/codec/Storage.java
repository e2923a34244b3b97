package org.freshet.codec;

import java.util.function.UnaryOperator;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.VectorEncoding;
import org.apache.lucene.store.IOContext;
import org.freshet.Internal;
import org.freshet.quantize.Elements;

/**
 * How a segment keeps the vectors as they were indexed.
 *
 * @param elements {@code BFLOAT16} rounds vectors of floats, and {@code BIT} takes vectors of bytes
 *     for bits. The others change nothing.
 * @param onDisk whether searches are to read them past the page cache, where the directory can
 */
@Internal
public record Storage(Elements elements, boolean onDisk) {
  /** Floats as floats, and bytes as bytes. */
  public static final Storage DEFAULT = new Storage(Elements.FLOAT, false);

  /** Lucene has no hint for direct I/O, and makes the format that reads with no arguments. */
  private static volatile UnaryOperator<IOContext> direct = UnaryOperator.identity();

  /** Sets, for the whole JVM, how a context comes to ask a directory for direct I/O. */
  public static void readDirectlyWith(UnaryOperator<IOContext> contexts) {
    direct = contexts;
  }

  static IOContext direct(IOContext context) {
    return direct.apply(context);
  }

  /** What the vectors of a field are made of. */
  Elements of(FieldInfo field) {
    boolean bytes = field.getVectorEncoding() == VectorEncoding.BYTE;
    return bytes == elements.areBytes() ? elements : bytes ? Elements.BYTE : Elements.FLOAT;
  }
}
