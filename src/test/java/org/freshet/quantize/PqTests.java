package org.freshet.quantize;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.VectorUtil;

/** Product quantization, its rotation, and the tree of clusters. */
public class PqTests extends LuceneTestCase {
  public void testTheTableGivesTheDistanceToTheDecodedCode() throws IOException {
    int dims = random().nextInt(1, 40);
    Pq pq =
        train(
            Generated.gaussians(random(), 600, dims),
            random().nextInt(1, dims + 1),
            random().nextBoolean());
    byte[] code = new byte[pq.subspaces()];
    float[] decoded = new float[dims];
    float[] vector = pq.rotate(Generated.gaussian(random(), dims), new float[dims]);
    float error = pq.encode(vector, code, new float[Pq.WORDS]);
    pq.decode(code, decoded);
    assertEquals(VectorUtil.squareDistance(vector, decoded), error, 1e-4);

    float[] query = Generated.gaussian(random(), dims);
    DistanceTable table = new DistanceTable(pq);
    table.from(query);
    assertEquals(VectorUtil.squareDistance(query, decoded), table.distance(code, 0), 1e-3);
    assertEquals(table.distance(code, 0), table.distance(MemorySegment.ofArray(code), 0), 1e-3);
  }

  public void testARotationKeepsDistancesAndLowersTheErrorOfCorrelatedDimensions()
      throws IOException {
    // Each subspace repeats the first, so without a rotation all four code the same thing.
    List<float[]> vectors = Generated.gaussians(random(), 2000, 32);
    for (float[] vector : vectors) {
      for (int dim = 8; dim < vector.length; dim++) {
        vector[dim] = vector[dim % 8] + 0.01f * vector[dim];
      }
    }
    float[][] sample = vectors.toArray(float[][]::new);
    Pq rotated = train(vectors, 4, true);
    assertTrue(
        PqTrainer.error(rotated, sample) < PqTrainer.error(train(vectors, 4, false), sample) / 4);
    float[] a = Generated.gaussian(random(), 32);
    float[] b = Generated.gaussian(random(), 32);
    float turned =
        VectorUtil.squareDistance(
            rotated.rotate(a, new float[32]), rotated.rotate(b, new float[32]));
    assertEquals(VectorUtil.squareDistance(a, b), turned, 0.01);
  }

  public void testAnUpdateSplitsGrownClustersAndJoinsShrunkenOnes() throws IOException {
    List<float[]> vectors = Generated.gaussians(random(), 4000, 4);
    ClusterTree before = new ClusterTrainer(FloatVectorValues.fromFloats(vectors, 4), 60).train();
    assertEquals(60, before.leaves().size(), 10);
    // One half of the space empties, and a corner of the other fills up.
    vectors.replaceAll(
        vector ->
            vector[0] < 0 ? Generated.near(random(), new float[] {3, 3, 3, 3}, 0.5f) : vector);
    ClusterTree after =
        new ClusterTrainer(FloatVectorValues.fromFloats(vectors, 4), 60).update(before);
    int[] sizes = new int[after.leaves().size()];
    vectors.forEach(vector -> sizes[after.assign(vector)]++);
    assertEquals(60, sizes.length, 20);
    assertTrue(Arrays.toString(sizes), Arrays.stream(sizes).allMatch(size -> size < 3 * 4000 / 60));
    assertTrue(after.leaves().stream().allMatch(centre -> centre[0] >= 0));
  }

  private static Pq train(List<float[]> vectors, int subspaces, boolean rotate) throws IOException {
    return new PqTrainer(subspaces, rotate, () -> {})
        .train(vectors.stream().map(float[]::clone).toArray(float[][]::new));
  }
}
