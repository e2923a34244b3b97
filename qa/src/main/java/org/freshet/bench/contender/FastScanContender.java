package org.freshet.bench.contender;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.regex.Pattern;
import org.freshet.bench.measure.Engine;
import org.freshet.bench.measure.Entrant.Knob;
import org.freshet.bench.measure.SearchParameters;
import org.freshet.tools.data.Dataset;
import org.freshet.tools.data.Similarity;
import org.freshet.tools.io.Vecs;

/**
 * Faiss's lists of four-bit fast-scan PQ codes, refined from floats, with the options {@code lists}
 * and {@code subspaces}. It has no segments, so it is one index in every layout.
 */
record FastScanContender(Spec spec) implements Contender {
  private static final String INDEX = "index.faiss";
  private static final String FACTS = "facts.json";
  private static final Pattern SIMD = Pattern.compile("AVX|NEON|SVE");
  private static final ObjectMapper JSON = new ObjectMapper();

  record Facts(double seconds, long floatBytes) {}

  FastScanContender {
    spec.allowOnly(List.of("lists", "subspaces"));
    spec.options().keySet().forEach(option -> spec.positive(option, 0));
  }

  @Override
  public Set<Knob> knobs() {
    return Set.of(Knob.VISITED_SHARE, Knob.RESCORING);
  }

  @Override
  public boolean searchesInParallel() {
    return false;
  }

  @Override
  public Optional<String> objection(Dataset data, Layout layout) {
    if (data.dims() % subspaces(data.dims()) != 0) {
      return Optional.of("its subspaces must divide the dimensions");
    }
    Optional<String> options = FaissProcess.compileOptions();
    if (options.isEmpty()) {
      return Optional.of("it needs FRESHET_PYTHON set to a Python that has Faiss");
    }
    // Without SIMD, Faiss imitates the look-ups in registers a byte at a time.
    return SIMD.matcher(options.get()).find()
        ? Optional.empty()
        : Optional.of(
            "this Faiss has no SIMD kernels, so it would be too slow; PyPI's faiss-cpu has them");
  }

  @Override
  public String loadKernels() throws IOException {
    try (FaissProcess faiss = start("version")) {
      return "Faiss " + faiss.reply();
    }
  }

  @Override
  public void build(Path folder, float[][] vectors, Similarity similarity, Layout layout)
      throws IOException {
    int dims = vectors[0].length;
    int lists =
        Math.min(
            vectors.length, spec.positive("lists", (int) Math.round(Math.sqrt(vectors.length))));
    Path base = folder.resolve("base.fvecs");
    Vecs.write(base, vectors);
    try (FaissProcess faiss =
        start("build", base, folder.resolve(INDEX), lists, subspaces(dims), similarity)) {
      Facts facts =
          new Facts(Double.parseDouble(faiss.reply()), (long) vectors.length * dims * Float.BYTES);
      JSON.writeValue(folder.resolve(FACTS).toFile(), facts);
    } finally {
      Files.delete(base);
    }
  }

  /** Leaves out the start of Python, and the handing over of the vectors. */
  @Override
  public OptionalDouble ownBuildSeconds(Path folder) throws IOException {
    return OptionalDouble.of(facts(folder).seconds());
  }

  @Override
  public Footprint footprint(Path folder) throws IOException {
    long floats = facts(folder).floatBytes();
    return new Footprint(Files.size(folder.resolve(INDEX)) - floats, floats, 1);
  }

  @Override
  public Engine open(Path folder, Similarity similarity, float[][] queries) throws IOException {
    Path file = Files.createTempFile("freshet-queries", ".fvecs");
    try {
      Vecs.write(file, queries);
      return new FaissEngine(
          start("search", folder.resolve(INDEX), file), SearchParameters::visitedShare);
    } finally {
      Files.delete(file);
    }
  }

  private int subspaces(int dims) {
    return spec.positive("subspaces", dims % 2 == 0 ? dims / 2 : dims);
  }

  private static Facts facts(Path folder) throws IOException {
    return JSON.readValue(folder.resolve(FACTS).toFile(), Facts.class);
  }

  /** The linear algebra library has threads of its own, which Faiss's setting does not reach. */
  private static FaissProcess start(Object... arguments) throws IOException {
    return new FaissProcess(
        "faiss_fastscan.py",
        Map.of("OMP_NUM_THREADS", "1", "OPENBLAS_NUM_THREADS", "1", "MKL_NUM_THREADS", "1"),
        arguments);
  }
}
