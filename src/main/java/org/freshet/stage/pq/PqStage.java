package org.freshet.stage.pq;

import java.io.IOException;
import java.util.Map;
import java.util.Set;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.FloatVectorValues;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Norms;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.ExactSearcher;
import org.freshet.stage.Picks;
import org.freshet.stage.Stage;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StageSearcher;
import org.freshet.stage.store.RawVectors;
import org.freshet.stage.store.SegmentFile;

/** The index types {@code pq_inverted}, {@code ivfadc} and {@code pq_tree}. The floats re-rank. */
record PqStage(FieldInfo field, RawVectors raw, PqCodes codes, PqLayout layout) implements Stage {

  @Override
  public Geometry geometry() {
    return codes.geometry();
  }

  @Override
  public StageSearcher newSearcher() throws IOException {
    return new Searcher();
  }

  @Override
  public float quantizationError() {
    return codes.relativeError();
  }

  @Override
  public Map<String, Long> offHeapBytes() {
    return Map.of(
        SegmentFile.CODES.extension,
        codes.notes().bytes() + layout.codeBytes(),
        SegmentFile.GRAPH.extension,
        layout.indexBytes());
  }

  @Override
  public Set<String> hotParts() {
    return offHeapBytes().keySet();
  }

  private final class Searcher implements StageSearcher {
    private final PqLayout.View view = layout.newView(codes);
    private final PqDistances distances;
    private final StageIndex index;

    private final ExactSearcher floats;

    private double magnitude;

    Searcher() throws IOException {
      FloatVectorValues vectors = raw.floats();
      floats = new ExactSearcher(raw);
      distances = new PqDistances(codes, vectors.size(), view);
      index = view.newIndex(distances);
    }

    @Override
    public void setQuery(PreparedQuery query) throws IOException {

      view.from(query.point());
      distances.start();
      magnitude = Norms.of(query.point()) + layout.offsetLength();
      floats.setQuery(query);
    }

    @Override
    public void measure(int[] ords, int count, float[] out) throws IOException {
      distances.measure(ords, count, out);
    }

    @Override
    public void rescore(int[] ords, int count, float z, float[] scores, float[] errors)
        throws IOException {
      floats.rescore(ords, count, z, scores, errors);
    }

    @Override
    public void requestScore(int ord, boolean exactly) throws IOException {
      floats.request(ord);
    }

    @Override
    public float exactScore(int ord) throws IOException {
      return floats.exactScore(ord);
    }

    @Override
    public void pick(int[] ords, float[] measured, int count, float limit, float z, Picks picks)
        throws IOException {
      distances.pick(ords, measured, count, limit, z, picks);
    }

    @Override
    public void pickForCertain(int[] ords, float[] measured, int count, float limit, Picks picks)
        throws IOException {
      distances.pickForCertain(ords, measured, count, limit, magnitude, picks);
    }

    @Override
    public double scanCost() {
      return view.scanCost();
    }

    @Override
    public boolean isCoarse() {
      return true;
    }

    @Override
    public StageIndex index() {
      return index;
    }
  }
}
