package org.freshet.elasticsearch.pairs.shard;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.IntField;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.document.SortedNumericDocValuesField;
import org.apache.lucene.document.StoredField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.NoMergePolicy;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.join.BitSetProducer;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.lucene.store.Directory;
import org.apache.lucene.tests.util.TestUtil;
import org.apache.lucene.util.IOUtils;
import org.elasticsearch.common.io.stream.BytesStreamOutput;
import org.elasticsearch.common.io.stream.StreamInput;
import org.elasticsearch.common.io.stream.Writeable;
import org.elasticsearch.index.fielddata.FieldDataContext;
import org.elasticsearch.index.fielddata.IndexFieldData;
import org.elasticsearch.index.mapper.IdFieldMapper;
import org.elasticsearch.index.mapper.IdLoader;
import org.elasticsearch.index.mapper.MappedFieldType;
import org.elasticsearch.index.mapper.NumberFieldMapper;
import org.elasticsearch.index.mapper.RoutingFieldMapper;
import org.elasticsearch.index.mapper.Uid;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.ElementType;
import org.elasticsearch.search.aggregations.support.FieldContext;
import org.elasticsearch.tasks.TaskCancelledException;
import org.freshet.codec.FreshetVectorsFormat;
import org.freshet.elasticsearch.common.DenseField;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.elasticsearch.common.job.Position;
import org.freshet.elasticsearch.common.job.Shard;
import org.freshet.elasticsearch.common.job.ShardKey;
import org.freshet.elasticsearch.common.job.Step;
import org.freshet.elasticsearch.common.job.Steps;
import org.freshet.search.Metric;

/**
 * A shard of generated vectors on a small Lucene index, of several segments. Some documents have no
 * vector, some are deleted and some fail the filter. It remembers the others, for brute force.
 */
public final class LocalShard implements Shard, Closeable {
  /** The one vector field that is mapped. */
  public static final String FIELD = "v";

  /** A field of whole numbers, by which documents can be sorted. */
  public static final String PRICE = "price";

  private static final int DIMS = 3;
  private static final String DOC = "doc";

  /** A document that takes part. */
  public record Point(Position position, float[] vector) {
    /** Exact, for vectors of small whole numbers. */
    public double distance(Point other) {
      double sum = 0;
      for (int i = 0; i < vector.length; i++) {
        sum += (vector[i] - other.vector[i]) * (vector[i] - other.vector[i]);
      }
      return Math.sqrt(sum);
    }

    public double score(Point other) {
      return 1 / (1 + distance(other) * distance(other));
    }
  }

  private final ShardKey key;
  private final Directory directory = new ByteBuffersDirectory();
  private final IndexSearcher searcher;
  private final Query filter;
  private final List<Point> points = new ArrayList<>();
  private long reserved;
  private boolean cancelled;

  /** Each component of a vector is a whole number below {@code spread}, so distances often tie. */
  public LocalShard(ShardKey key, int size, int spread, Random random) throws IOException {
    this.key = key;
    IntPredicate deleted = doc -> doc % 11 == 5;
    IntPredicate passes = doc -> doc % 7 != 3;
    IndexWriterConfig config =
        new IndexWriterConfig()
            .setCodec(TestUtil.alwaysKnnVectorsFormat(new FreshetVectorsFormat()))
            .setMergePolicy(NoMergePolicy.INSTANCE);
    try (IndexWriter writer = new IndexWriter(directory, config)) {
      for (int doc = 0; doc < size; doc++) {
        Document document = new Document();
        document.add(new IntField(DOC, doc, Field.Store.NO));
        document.add(new StoredField(IdFieldMapper.NAME, Uid.encodeId(id(new Position(key, doc)))));
        Position position = new Position(key, doc);
        if (routing(position) != null) {
          document.add(new StoredField(RoutingFieldMapper.NAME, routing(position)));
        }
        prices(position)
            .forEach(each -> document.add(new SortedNumericDocValuesField(PRICE, each)));
        if (doc == 0 || random.nextInt(10) > 0) {
          float[] vector = new float[DIMS];
          for (int i = 0; i < DIMS; i++) {
            vector[i] = random.nextInt(spread);
          }
          document.add(new KnnFloatVectorField(FIELD, vector, VectorSimilarityFunction.EUCLIDEAN));
          if (passes.test(doc) && !deleted.test(doc)) {
            points.add(new Point(new Position(key, doc), vector));
          }
        }
        writer.addDocument(document);
        if (doc == size / 4 || doc == size / 2) {
          writer.flush();
        }
      }
      writer.deleteDocuments(documents(size, deleted));
    }
    this.filter = documents(size, passes);
    this.searcher = new IndexSearcher(DirectoryReader.open(directory));
    searcher.setQueryCache(null);
  }

  private static Query documents(int size, IntPredicate wanted) {
    return IntField.newSetQuery(DOC, IntStream.range(0, size).filter(wanted).toArray());
  }

  /** The {@code _id} of a document. */
  public static String id(Position position) {
    return "id-" + position.shard().id() + "-" + position.doc();
  }

  /** The {@code _routing} of a document; null for some. */
  public static String routing(Position position) {
    return position.doc() % 3 == 0 ? null : "tenant-" + position.doc() % 5;
  }

  /** A document's values of {@link #PRICE}: none, one or two, which many share. */
  public static List<Long> prices(Position position) {
    SplittableRandom random = new SplittableRandom(id(position).hashCode());
    return random.longs(random.nextInt(3), -10, 10).boxed().toList();
  }

  /** In the order of their documents. */
  public List<Point> points() {
    return points;
  }

  /** Runs a step of a join or a grouping. */
  public <R extends Writeable> Optional<R> answer(Step<R> step) {
    return answer(PairSteps.ALL, step);
  }

  /** Runs a step as a node does: it and its answer both go over the wire. */
  public <R extends Writeable> Optional<R> answer(Steps kinds, Step<R> step) {
    try (BytesStreamOutput request = new BytesStreamOutput()) {
      Steps.write(request, step);
      StreamInput in = request.bytes().streamInput();
      Step<?> received = kinds.read(in);
      assert in.available() == 0;
      Optional<? extends Writeable> answer = received.run(this);
      if (answer.isEmpty()) {
        return Optional.empty();
      }
      BytesStreamOutput reply = new BytesStreamOutput();
      answer.get().writeTo(reply);
      return Optional.of(step.readAnswer(reply.bytes().streamInput()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  long reserved() {
    return reserved;
  }

  /** Makes its next check throw. */
  public void cancel() {
    cancelled = true;
  }

  @Override
  public ShardKey key() {
    return key;
  }

  @Override
  public IndexSearcher searcher() {
    return searcher;
  }

  @Override
  public Query filter() {
    return filter;
  }

  @Override
  public Optional<VectorField> field(String name) {
    return Optional.of(new VectorField(name, DIMS, Metric.L2_NORM)).filter(_ -> name.equals(FIELD));
  }

  @Override
  public Optional<DenseField> denseField(String name) {
    return field(name)
        .map(_ -> new DenseField(name, Metric.L2_NORM, ElementType.FLOAT, Optional.empty()));
  }

  @Override
  public Optional<MappedFieldType> type(String name) {
    return Optional.<MappedFieldType>of(
            new NumberFieldMapper.NumberFieldType(name, NumberFieldMapper.NumberType.LONG))
        .filter(_ -> name.equals(FIELD) || name.equals(PRICE));
  }

  @Override
  public Query having(String field, String value) {
    return SortedNumericDocValuesField.newSlowExactQuery(field, Long.parseLong(value));
  }

  @Override
  public Query filterOfNested(String field) {
    throw new AssertionError("nothing is nested here");
  }

  @Override
  public BitSetProducer parentsOf(String field) {
    return null;
  }

  @Override
  public Optional<FieldContext> fieldData(String name) {
    MappedFieldType type =
        new NumberFieldMapper.NumberFieldType(name, NumberFieldMapper.NumberType.LONG);
    IndexFieldData<?> data =
        type.fielddataBuilder(FieldDataContext.noRuntimeFields(key.index(), "a test"))
            .build(null, null);
    return Optional.of(new FieldContext(name, data, type)).filter(_ -> name.equals(PRICE));
  }

  @Override
  public IdLoader idLoader() {
    return IdLoader.fromLeafStoredFieldLoader();
  }

  @Override
  public void reserve(long bytes) {
    reserved += bytes;
  }

  @Override
  public void checkCancelled() {
    if (cancelled) {
      throw new TaskCancelledException("cancelled");
    }
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(searcher.getIndexReader(), directory);
  }
}
