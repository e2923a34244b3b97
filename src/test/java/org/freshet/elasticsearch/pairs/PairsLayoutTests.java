package org.freshet.elasticsearch.pairs;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import org.junit.Test;

/** Holds the direction of imports among the classes of joins and groupings. */
public class PairsLayoutTests {
  private static final JavaClasses PAIRS =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("org.freshet.elasticsearch.pairs");

  @Test
  public void shardsKnowNoCoordinatorAndOnlyShardsSeeIndices() {
    forbid("..pairs.model", "..pairs.shard", "..pairs.coordinator", "..pairs");
    forbid("..pairs.shard", "..pairs.coordinator", "..pairs");
    forbid(
        "..pairs.coordinator",
        "..pairs",
        "org.apache.lucene.index..",
        "org.apache.lucene.search..");
  }

  @Test
  public void nothingUsesLucenesInternals() {
    forbid("..pairs..", "org.apache.lucene.internal..");
  }

  @Test
  public void filesFormNoCycle() {
    SliceAssignment files =
        new SliceAssignment() {
          @Override
          public SliceIdentifier getIdentifierOf(JavaClass type) {
            return SliceIdentifier.of(type.getName().replaceFirst("\\$.*", ""));
          }

          @Override
          public String getDescription() {
            return "files";
          }
        };
    slices().assignedFrom(files).should().beFreeOfCycles().check(PAIRS);
  }

  private static void forbid(String user, String... used) {
    noClasses()
        .that()
        .resideInAPackage(user)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(used)
        .check(PAIRS);
  }
}
