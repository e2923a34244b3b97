package org.freshet.elasticsearch;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.search.Query;
import org.elasticsearch.action.bulk.BulkShardRequest;
import org.elasticsearch.action.support.replication.ReplicatedWriteRequest;
import org.elasticsearch.action.support.replication.ReplicationRequest;
import org.elasticsearch.index.codec.vectors.AbstractHnswVectorsFormat;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper.DenseVectorFieldType;
import org.elasticsearch.index.query.AbstractQueryBuilder;
import org.elasticsearch.search.vectors.KnnSearchBuilder;
import org.elasticsearch.search.vectors.KnnVectorQueryBuilder;
import org.elasticsearch.search.vectors.RescoreKnnVectorQuery;
import org.elasticsearch.search.vectors.VectorSimilarityQuery;
import org.junit.Test;

/**
 * What Freshet assumes of Elasticsearch's classes, and the compiler cannot check. If one of these
 * fails on a new version, see whether the class that it names has to follow, and then update the
 * list. {@code ./freshet package --elasticsearch} runs them.
 */
public class InternalsTests {
  @Test
  public void shardKnnQueryBuilderCopiesEveryMember() {
    assertMembers(
        KnnVectorQueryBuilder.class,
        "fieldName filterQueries isAutoPrefilteringEnabled k numCands queryVector"
            + " queryVectorBuilder queryVectorSupplier rescoreVectorBuilder vectorSimilarity"
            + " visitPercentage");
    assertMembers(AbstractQueryBuilder.class, "boost queryName");
  }

  @Test
  public void shardKnnSearchBuilderCopiesEveryMember() {
    assertMembers(
        KnnSearchBuilder.class,
        "boost field filterQueries innerHitBuilder k numCands queryName querySupplier"
            + " queryVector queryVectorBuilder rescoreVectorBuilder similarity visitPercentage");
  }

  @Test
  public void knnTranslationRebuildsEveryMemberOfTheOuterQueries() {
    assertMembers(VectorSimilarityQuery.class, "docScore innerKnnQuery similarity");
    assertMembers(
        RescoreKnnVectorQuery.class, "fieldName floatTarget innerQuery k vectorOperations");
  }

  @Test
  public void nodeShardsKnowsEveryOptionOfAWrite() {
    assertMembers(BulkShardRequest.class, "bulkShardBatch inferenceFieldMap isSimulated items");
    assertMembers(ReplicatedWriteRequest.class, "refreshPolicy");
    assertMembers(
        ReplicationRequest.class,
        "index routedBasedOnClusterVersion shardId splitShardCountSummary timeout"
            + " waitForActiveShards");
  }

  /** It leaves any other as it is, which then searches segment by segment. */
  @Test
  public void knnTranslationKnowsEveryQueryThatAFieldMakes() {
    JavaClass field = new ClassFileImporter().importClass(DenseVectorFieldType.class);
    Stream<String> made =
        field.getCodeUnitCallsFromSelf().stream()
            .map(JavaAccess::getTargetOwner)
            .filter(
                type ->
                    Query.class.isAssignableFrom(type.isArray() ? Object.class : type.reflect()))
            .map(JavaClass::getSimpleName);
    assertEquals(
        "Bytes DiversifyingChildrenIVFKnnFloatSlicedVectorQuery"
            + " DiversifyingChildrenIVFKnnFloatVectorQuery DiversifyingParentBlockQuery"
            + " ESDiversifyingChildrenByteKnnVectorQuery"
            + " ESDiversifyingChildrenFloatKnnVectorQuery ESKnnByteVectorQuery"
            + " ESKnnFloatVectorQuery FieldExistsQuery Floats IVFKnnFloatSlicedVectorQuery"
            + " IVFKnnFloatVectorQuery MatchNoDocsQuery RescoreKnnVectorQuery"
            + " VectorSimilarityQuery",
        joined(made));
  }

  /** Any other is scanned, which is right but slow. */
  @Test
  public void stockSearchKnowsTheGraphFormatsByTheirNames() {
    for (String name : KnnVectorsFormat.availableKnnVectorsFormats()) {
      if (KnnVectorsFormat.forName(name) instanceof AbstractHnswVectorsFormat) {
        assertTrue(name, name.contains("Hnsw"));
      }
    }
    assertTrue(
        KnnVectorsFormat.availableKnnVectorsFormats().stream()
            .map(KnnVectorsFormat::forName)
            .anyMatch(AbstractHnswVectorsFormat.class::isInstance));
  }

  private static void assertMembers(Class<?> type, String expected) {
    Stream<String> members =
        Stream.of(type.getDeclaredFields())
            .filter(field -> !Modifier.isStatic(field.getModifiers()))
            .map(Field::getName);
    assertEquals("the members of " + type.getName(), expected, joined(members));
  }

  private static String joined(Stream<String> names) {
    return names.distinct().sorted().collect(Collectors.joining(" "));
  }
}
