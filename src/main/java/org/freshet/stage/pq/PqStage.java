package org.freshet.stage.pq;

import java.io.IOException;
import java.util.Map;
import org.apache.lucene.codecs.hnsw.FlatVectorsReader;
import org.apache.lucene.index.FieldInfo;
import org.freshet.quantize.Geometry;
import org.freshet.quantize.Norms;
import org.freshet.quantize.PreparedQuery;
import org.freshet.stage.FloatSearcher;
import org.freshet.stage.Picks;
import org.freshet.stage.Stage;
import org.freshet.stage.StageIndex;
import org.freshet.stage.StageSearcher;
import org.freshet.stage.store.SegmentFile;

/** The index types {@code pq_inverted}, {@code ivfadc} and {@code pq_tree}. The floats re-rank. */
record PqStage(FieldInfo field, FlatVectorsReader raw, PqCodes codes, PqLayout layout)
    implements Stage {

  /** The cost of one look-up in a distance table, its byte's fetch included. Fitted on WordNet. */
  static final double LOOKUP_COST = 0.5;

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

  private final class Searcher implements StageSearcher {
    private final PqLayout.View view = layout.newView(codes);
    private final PqDistances distances = new PqDistances(codes, view);
    private final StageIndex index = view.newIndex(distances);

    private final FloatSearcher floats;
    private PreparedQuery query;
    private double magnitude;

    Searcher() throws IOException {
      floats = new FloatSearcher(raw.getFloatVectorValues(field.name));
    }

    @Override
    public void setQuery(PreparedQuery query) {
      this.query = query;
      view.from(query.point());
      magnitude = Norms.of(query.point()) + layout.offsetLength();
      floats.setQuery(query);
    }

    @Override
    public void measure(int[] ords, int count, float[] out) throws IOException {
      distances.measure(ords, count, out);
    }

    @Override
    public void rescore(int[] ords, int count, float[] scores) throws IOException {
      floats.rescore(ords, count, scores);
    }

    @Override
    public void pick(int[] ords, float[] measured, int count, float limit, float z, Picks picks)
        throws IOException {
      distances.pick(ords, measured, count, limit, z, picks);
    }

    @Override
    public void limits(int[] ords, int count, float score, float[] limits) throws IOException {
      distances.limits(ords, count, query.limitFor(score), magnitude, limits);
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
