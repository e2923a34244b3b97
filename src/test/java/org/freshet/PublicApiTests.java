package org.freshet;

import static com.tngtech.archunit.core.domain.JavaModifier.BRIDGE;
import static com.tngtech.archunit.core.domain.JavaModifier.PROTECTED;
import static com.tngtech.archunit.core.domain.JavaModifier.PUBLIC;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaMember;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** The Java API is what {@code docs/java.md} shows, and leads to nothing internal. */
public class PublicApiTests {
  private static final Path MANUAL = Path.of("docs/java.md");
  private static final Pattern EXAMPLE = Pattern.compile("(?ms)^```java$(.*?)^```$");

  /** A class that moves to another package breaks programs too. */
  private static final String IMPORTS =
      """
      import java.util.*;
      import org.apache.lucene.codecs.KnnVectorsFormat;
      import org.apache.lucene.codecs.lucene104.Lucene104Codec;
      import org.apache.lucene.document.*;
      import org.apache.lucene.index.*;
      import org.apache.lucene.search.*;
      import org.apache.lucene.search.join.*;
      import org.apache.lucene.store.*;
      import org.freshet.codec.AutoOptions;
      import org.freshet.codec.FreshetVectorsFormat;
      import org.freshet.codec.HnswOptions;
      import org.freshet.codec.IvfAdcOptions;
      import org.freshet.codec.LvqFlatOptions;
      import org.freshet.codec.LvqGraphOptions;
      import org.freshet.codec.LvqListsOptions;
      import org.freshet.codec.LvqOptions;
      import org.freshet.codec.PqInvertedOptions;
      import org.freshet.codec.PqOptions;
      import org.freshet.codec.PqTreeOptions;
      import org.freshet.codec.StageOptions;
      import org.freshet.codec.Strategy;
      import org.freshet.codec.Traversal;
      import org.freshet.graph.Neighborhood;
      import org.freshet.search.Decay;
      import org.freshet.search.Effort;
      import org.freshet.search.Metric;
      import org.freshet.search.Radius;
      import org.freshet.search.SparseVectorFields;
      import org.freshet.search.SubsetKnnQuery;
      import org.freshet.search.Target;
      import org.freshet.search.TimeWindow;
      import org.freshet.search.VectorRangeQuery;
      import org.freshet.sparse.SparseVector;
      """;

  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  @Test
  public void theExamplesOfTheManualCompile() throws IOException {
    List<String> examples =
        EXAMPLE
            .matcher(Files.readString(MANUAL))
            .results()
            .map(m -> "{" + m.group(1) + "}")
            .toList();
    assertFalse("the manual has no example", examples.isEmpty());
    Path source = temporary.newFile("Examples.java").toPath();
    Files.writeString(
        source, IMPORTS + "void main() throws Exception {" + String.join("\n", examples) + "}");
    ByteArrayOutputStream errors = new ByteArrayOutputStream();
    String classPath = System.getProperty("java.class.path");
    int status =
        ToolProvider.getSystemJavaCompiler()
            .run(null, errors, errors, "-proc:none", "-cp", classPath, source.toString());
    assertEquals(errors.toString(StandardCharsets.UTF_8), 0, status);
  }

  @Test
  public void theApiShowsNothingInternal() {
    List<String> leaks =
        members()
            .filter(
                member ->
                    member.getAllInvolvedRawTypes().stream()
                        .anyMatch(type -> type.getName().startsWith("org.freshet") && !isApi(type)))
            .map(JavaMember::getFullName)
            .toList();
    assertEquals(List.of(), leaks);
  }

  @Test
  public void anInternalClassIsPublicOnlyIfAnotherPackageUsesIt() {
    List<String> needless =
        ArchitectureTests.PLUGIN.stream()
            .filter(type -> type.isAnnotatedWith(Internal.class))
            .filter(type -> !type.getSimpleName().equals("FreshetPlugin"))
            .filter(type -> !isReachedFromOutside(type))
            .map(JavaClass::getName)
            .toList();
    assertEquals(List.of(), needless);
  }

  /** Directly, or in the signature of a public member of its own package. */
  private static boolean isReachedFromOutside(JavaClass type) {
    return type.getDirectDependenciesToSelf().stream()
            .anyMatch(use -> !use.getOriginClass().getPackage().equals(type.getPackage()))
        || type.getPackage().getClasses().stream()
            .filter(other -> !other.equals(type) && other.getModifiers().contains(PUBLIC))
            .flatMap(other -> other.getMembers().stream())
            .filter(member -> member.getModifiers().contains(PUBLIC))
            .anyMatch(member -> member.getAllInvolvedRawTypes().contains(type));
  }

  private static Stream<JavaMember> members() {
    return ArchitectureTests.PLUGIN.stream()
        .filter(PublicApiTests::isApi)
        .flatMap(type -> type.getMembers().stream())
        .filter(
            member ->
                member.getModifiers().contains(PUBLIC) || member.getModifiers().contains(PROTECTED))
        .filter(member -> !member.getModifiers().contains(BRIDGE))
        .filter(member -> !member.isAnnotatedWith(Internal.class));
  }

  private static boolean isApi(JavaClass type) {
    return type.getModifiers().contains(PUBLIC)
        && !type.isAnnotatedWith(Internal.class)
        && type.getEnclosingClass().map(PublicApiTests::isApi).orElse(true);
  }
}
