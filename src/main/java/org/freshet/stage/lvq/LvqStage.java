package org.freshet.stage.lvq;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.freshet.Internal;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.LvqDecoder;
import org.freshet.stage.Stage;
import org.freshet.stage.StageSearcher;
import org.freshet.stage.store.RawVectors;
import org.freshet.stage.store.SegmentFile;
import org.freshet.stage.store.StageInput;

/** The index types over LVQ codes: the codes, and perhaps an {@link LvqIndex}. */
@Internal
public final class LvqStage implements Stage {

  private final RawVectors raw;
  private final LvqCodes codes;

  /** Null if there is none. */
  private final LvqIndex index;

  private LvqStage(StageInput in, LvqCodes codes, LvqIndex index) {

    this.raw = in.raw();
    this.codes = codes;
    this.index = index;
  }

  /** Opens an {@code lvq_flat}. */
  public static Stage readFlat(StageInput in) throws IOException {
    return new LvqStage(in, LvqCodes.read(in), null);
  }

  /** Opens an {@code lvq_graph}. */
  public static Stage readGraph(StageInput in) throws IOException {
    return read(in, (rest, _) -> LvqGraph.read(rest));
  }

  /** Opens codes, and the index that follows them, if any does. */
  public static Stage read(StageInput in, LvqIndex.Reader index) throws IOException {
    LvqCodes codes = LvqCodes.read(in);
    return new LvqStage(in, codes, index.read(in, codes.lvq().geometry()));
  }

  LvqCodes codes() {
    return codes;
  }

  /** Null if there is none. */
  public LvqIndex index() {
    return index;
  }

  @Override
  public Geometry geometry() {
    return codes.lvq().geometry();
  }

  @Override
  public StageSearcher newSearcher() throws IOException {
    return new LvqSearcher(raw, codes, index == null ? null : index::view);
  }

  @Override
  public Decoder newDecoder() {
    return new LvqDecoder(codes.lvq(), codes.rows().rows(), codes.residuals().rows())::decode;
  }

  @Override
  public float quantizationError() {
    return codes.relativeError();
  }

  @Override
  public Map<String, Long> offHeapBytes() {
    Map<String, Long> bytes = new HashMap<>();
    bytes.put(SegmentFile.CODES.extension, codes.rows().bytes());
    if (codes.residuals() != null) {
      bytes.put(RESIDUALS, codes.residuals().bytes());
    }
    if (index != null) {
      bytes.putAll(index.bytes());
    }
    return bytes;
  }

  @Override
  public Set<String> hotParts() {
    return index == null ? Set.of(SegmentFile.CODES.extension) : index.hotParts();
  }
}
