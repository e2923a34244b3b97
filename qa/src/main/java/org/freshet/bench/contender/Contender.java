package org.freshet.bench.contender;

import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import org.freshet.bench.measure.Engine;
import org.freshet.bench.measure.Entrant.Knob;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Similarity;

/** A kind of vector index with its options. It is sent to the JVMs that build and search it. */
public interface Contender extends Serializable {
  /** Every type, each of which can be named alone or with options. */
  List<String> TYPES =
      List.of(
          "freshet",
          "hnsw",
          "int8_hnsw",
          "int4_hnsw",
          "bbq_hnsw",
          "jvector",
          "jvector_pq",
          "bbq_disk",
          "faiss_fastscan");

  /** Reads a name such as {@code int8_hnsw} or {@code freshet:bits=8:means=1}. */
  static Contender parse(String name) {
    Spec spec = Spec.parse(name);
    return switch (spec.type()) {
      case "freshet", "subset_knn" -> new FreshetContender(spec);
      case "hnsw", "int8_hnsw", "int4_hnsw", "bbq_hnsw" -> new StockContender(spec);
      case "bbq_disk" -> new DiskBbqContender(spec);
      case "faiss_fastscan" -> new FastScanContender(spec);
      case "jvector", "jvector_pq" -> new JVectorContender(spec);
      default ->
          throw new IllegalArgumentException(
              "a contender must be one of " + TYPES + " but was [" + spec.type() + "]");
    };
  }

  /** The type and options, as they were given. */
  Spec spec();

  /** The name in tables. */
  default String name() {
    return spec().toString();
  }

  /** The same for contenders that search the same index. */
  default String indexName() {
    return name();
  }

  /** What is swept, beside candidates, to show it at its best. */
  Set<Knob> knobs();

  /** Why it cannot index this data set in this layout, if it cannot. */
  Optional<String> objection(Dataset data, Layout layout);

  /** Readies this JVM and says which kernels it has; throws if a peer would be handicapped. */
  String loadKernels() throws IOException;

  /** Builds an index in an empty folder, on one thread. A vector's id is its position. */
  void build(Path folder, float[][] vectors, Similarity similarity, Layout layout)
      throws IOException;

  /** The seconds that a build took by the index's own clock, if it ran outside this JVM. */
  default OptionalDouble ownBuildSeconds(Path folder) throws IOException {
    return OptionalDouble.empty();
  }

  /** Whether it can be searched from several threads. */
  default boolean searchesInParallel() {
    return true;
  }

  /** The sizes of an index that was built. */
  Footprint footprint(Path folder) throws IOException;

  /** Opens an index that was built, to run these queries. */
  Engine open(Path folder, Similarity similarity, float[][] queries) throws IOException;
}
