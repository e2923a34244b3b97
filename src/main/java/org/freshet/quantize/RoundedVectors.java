package org.freshet.quantize;

import java.io.IOException;
import org.apache.lucene.index.FloatVectorValues;
import org.freshet.Internal;

/**
 * Vectors as an {@link Lvq#exact exact} quantizer keeps them, by their ordinals.
 *
 * <p>Codes depend on a segment's means, so coding a decoded vector again would add an error at each
 * merge, update and recovery. Without raw vectors, a vector is therefore rounded once, to multiples
 * of a power of two that depends only on the vector and is a little coarser than the two levels.
 * The codes hold that rounded vector exactly against any mean, or else it is coded against the
 * origin. Decoding rounds again and gets it back, the same in every segment.
 */
@Internal
public final class RoundedVectors extends FloatVectorValues {
  private final Lvq lvq;
  private final FloatVectorValues in;
  private final float[] rounded;

  private RoundedVectors(Lvq lvq, FloatVectorValues in) {
    this.lvq = lvq;
    this.in = in;
    this.rounded = new float[in.dimension()];
  }

  /** The vectors that a search of {@code lvq}'s codes is judged by. */
  public static FloatVectorValues of(Lvq lvq, FloatVectorValues vectors) {
    return lvq.exact() ? new RoundedVectors(lvq, vectors) : vectors;
  }

  @Override
  public float[] vectorValue(int ord) throws IOException {
    float[] vector = in.vectorValue(ord);
    Grid.round(vector, Grid.exponent(vector, lvq.steps()), rounded);
    return rounded;
  }

  @Override
  public FloatVectorValues copy() throws IOException {
    return new RoundedVectors(lvq, in.copy());
  }

  @Override
  public int dimension() {
    return in.dimension();
  }

  @Override
  public int size() {
    return in.size();
  }
}
