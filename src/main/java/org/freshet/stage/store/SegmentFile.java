package org.freshet.stage.store;

import java.io.IOException;
import java.util.stream.Stream;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.index.IndexFileNames;
import org.apache.lucene.index.IndexFormatTooNewException;
import org.apache.lucene.index.SegmentReadState;
import org.apache.lucene.index.SegmentWriteState;
import org.apache.lucene.store.DataAccessHint;
import org.apache.lucene.store.DataInput;
import org.apache.lucene.store.FileDataHint;
import org.apache.lucene.store.FileTypeHint;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.store.IndexOutput;
import org.apache.lucene.util.IOUtils;
import org.freshet.Internal;

/**
 * The files that Freshet adds to a segment. They borrow the extensions of Lucene's vector formats
 * because Elasticsearch maps only files whose extension it knows.
 */
@Internal
public enum SegmentFile {
  META("vem", "FreshetMeta"),
  CODES("veq", "FreshetCodes"),
  GRAPH("vex", "FreshetGraph");

  public final String extension;
  private final String codecName;

  SegmentFile(String extension, String codecName) {
    this.extension = extension;
    this.codecName = codecName;
  }

  /** Creates the file and writes its header. */
  public IndexOutput create(SegmentWriteState state) throws IOException {
    String name =
        IndexFileNames.segmentFileName(state.segmentInfo.name, state.segmentSuffix, extension);
    IndexOutput out = state.directory.createOutput(name, state.context);
    try {
      CodecUtil.writeIndexHeader(
          out, codecName, FormatVersion.CURRENT, state.segmentInfo.getId(), state.segmentSuffix);
      return out;
    } catch (Throwable t) {
      IOUtils.closeWhileHandlingException(out);
      throw t;
    }
  }

  /**
   * Opens the file for searches, and checks that its header names {@code version} and that its
   * footer is there.
   */
  public IndexInput open(SegmentReadState state, int version) throws IOException {
    IndexInput in =
        state.directory.openInput(name(state), reading(state.context, DataAccessHint.RANDOM));
    try {
      // The footer comes first, since the header of a cut file can run past its end.
      CodecUtil.retrieveChecksum(in);
      in.seek(0);
      checkHeader(in, state, version, version);
      return in;
    } catch (Throwable t) {
      IOUtils.closeWhileHandlingException(in);
      throw t;
    }
  }

  /** The context for vector data that is read in some way, or else in no particular one. */
  public static IOContext reading(IOContext context, DataAccessHint... access) {
    return context.withHints(
        Stream.concat(Stream.of(FileTypeHint.DATA, FileDataHint.KNN_VECTORS), Stream.of(access))
            .toArray(IOContext.FileOpenHint[]::new));
  }

  public String name(SegmentReadState state) {
    return IndexFileNames.segmentFileName(state.segmentInfo.name, state.segmentSuffix, extension);
  }

  /**
   * Checks the header of a file whose checksum holds, and returns its {@link FormatVersion}.
   *
   * @throws IOException if a newer release wrote it. That is no {@link IndexFormatTooNewException},
   *     which Elasticsearch would take for damage.
   */
  public int readVersion(DataInput in, SegmentReadState state) throws IOException {
    int version = checkHeader(in, state, FormatVersion.FIRST, Integer.MAX_VALUE);
    if (version > FormatVersion.CURRENT) {
      throw new IOException(
          ("[%s] has format version %s, and this node reads up to %s. It was written by a newer"
                  + " release of Freshet, which this node needs too")
              .formatted(name(state), version, FormatVersion.CURRENT));
    }
    return version;
  }

  private int checkHeader(DataInput in, SegmentReadState state, int least, int greatest)
      throws IOException {
    return CodecUtil.checkIndexHeader(
        in, codecName, least, greatest, state.segmentInfo.getId(), state.segmentSuffix);
  }
}
