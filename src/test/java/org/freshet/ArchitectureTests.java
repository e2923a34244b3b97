package org.freshet;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import java.util.List;
import java.util.Set;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.util.VectorUtil;
import org.junit.Test;

/** Holds the direction of imports between packages. */
public class ArchitectureTests {
  /** A package may use those in the rows above it, and no others. */
  private static final List<List<String>> LAYERS =
      List.of(
          List.of("simd"),
          List.of("quantize"),
          List.of("graph", "inverted", "sparse", "route"),
          List.of("stage.store"),
          List.of("stage"),
          List.of("stage.walk"),
          List.of("stage.lvq", "stage.pq", "stage.hnsw"),
          List.of("stage.lists"),
          List.of("stage.plan"),
          List.of("codec"),
          List.of("search"),
          List.of("elasticsearch"));

  static final JavaClasses PLUGIN =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("org.freshet");

  @Test
  public void everyClassIsInALayer() {
    classes()
        .that()
        .doNotBelongToAnyOf(Internal.class)
        .and()
        .doNotHaveFullyQualifiedName("org.freshet.package-info")
        .should()
        .resideInAnyPackage(packages(LAYERS))
        .check(PLUGIN);
  }

  @Test
  public void importsPointOnlyUpward() {
    for (int row = 1; row < LAYERS.size(); row++) {
      noClasses()
          .that()
          .resideInAnyPackage(packages(LAYERS.subList(0, row)))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(packages(LAYERS.subList(row, LAYERS.size())))
          .check(PLUGIN);
    }
  }

  @Test
  public void packagesOfOneLayerFormNoCycle() {
    slices().matching("org.freshet.(**)").should().beFreeOfCycles().check(PLUGIN);
  }

  @Test
  public void classesOfTheStagePackagesFormNoCycle() {
    SliceAssignment byFile =
        new SliceAssignment() {
          @Override
          public SliceIdentifier getIdentifierOf(JavaClass type) {
            return type.getPackageName().startsWith("org.freshet.stage")
                ? SliceIdentifier.of(type.getName().split("\\$")[0])
                : SliceIdentifier.ignore();
          }

          @Override
          public String getDescription() {
            return "the files of the stage packages";
          }
        };
    slices().assignedFrom(byFile).should().beFreeOfCycles().check(PLUGIN);
  }

  @Test
  public void thePlannerKnowsOnlyTheContract() {
    noClasses()
        .that()
        .resideInAPackage("org.freshet.stage.plan")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(packages(LAYERS.subList(5, 8)))
        .check(PLUGIN);
  }

  @Test
  public void nothingCountsOnSumsWhoseLastBitChanges() {
    Set<String> sums = Set.of("dotProduct", "squareDistance", "cosine", "l2normalize", "compare");
    noClasses()
        .should()
        .callMethodWhere(
            DescribedPredicate.describe(
                "sums floats in Lucene",
                call ->
                    sums.contains(call.getName())
                        && call.getTarget()
                            .getRawParameterTypes()
                            .getFirst()
                            .isEquivalentTo(float[].class)
                        && (call.getTargetOwner().isEquivalentTo(VectorUtil.class)
                            || call.getTargetOwner()
                                .isEquivalentTo(VectorSimilarityFunction.class))))
        .check(PLUGIN);
  }

  @Test
  public void nothingUsesLucenesInternalCollections() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.apache.lucene.internal..")
        .check(PLUGIN);
  }

  @Test
  public void onlyTheKernelsUseTheVectorApi() {
    assertOnlyUserOf("jdk.incubator.vector..", "org.freshet.simd..");
  }

  @Test
  public void everythingButThePluginWorksInPlainLucene() {
    assertOnlyUserOf("org.elasticsearch..", "org.freshet.elasticsearch..");
  }

  @Test
  public void indexStructuresSeeNeitherDocumentsNorFiles() {
    noClasses()
        .that()
        .resideInAnyPackage(packages(LAYERS.subList(2, 3)))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "org.apache.lucene.codecs..",
            "org.apache.lucene.document..",
            "org.apache.lucene.index..",
            "org.apache.lucene.store..",
            "java.nio.file..")
        .check(PLUGIN);
  }

  private static void assertOnlyUserOf(String library, String user) {
    noClasses()
        .that()
        .resideOutsideOfPackage(user)
        .should()
        .dependOnClassesThat()
        .resideInAPackage(library)
        .check(PLUGIN);
  }

  private static String[] packages(List<List<String>> layers) {
    return layers.stream()
        .flatMap(List::stream)
        .map(name -> "org.freshet." + name + (name.equals("elasticsearch") ? ".." : ""))
        .toArray(String[]::new);
  }
}
