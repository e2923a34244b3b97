package org.freshet;

import static com.tngtech.archunit.core.domain.JavaModifier.BRIDGE;
import static com.tngtech.archunit.core.domain.JavaModifier.PROTECTED;
import static com.tngtech.archunit.core.domain.JavaModifier.PUBLIC;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaMember;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.Test;

/** Holds the Java API to {@code build/api.txt}, and that to the lists in {@code build/released}. */
public class PublicApiTests {
  private static final Set<String> OF_EVERY_CLASS =
      Set.of("equals", "hashCode", "toString", "values", "valueOf");

  @Test
  public void theApiIsWhatIsListed() throws IOException {
    List<String> actual = members().map(PublicApiTests::signature).sorted().toList();
    Path written = Files.write(Path.of("target/api.txt"), actual);
    assertEquals(
        "mark what is new as @Internal, or promise it by copying " + written,
        Files.readAllLines(Path.of("build/api.txt")),
        actual);
  }

  @Test
  public void noReleasedMemberIsGone() throws IOException {
    List<String> gone = new ArrayList<>();
    try (Stream<Path> entries = Files.list(Path.of("build/released"))) {
      for (Path release : entries.filter(Files::isDirectory).toList()) {
        gone.addAll(Files.readAllLines(release.resolve("api.txt")));
      }
    }
    assertFalse("no release is listed", gone.isEmpty());
    gone.removeAll(members().map(PublicApiTests::signature).toList());
    assertEquals(List.of(), gone);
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
        .filter(member -> !member.isAnnotatedWith(Internal.class))
        .filter(member -> !OF_EVERY_CLASS.contains(member.getName()));
  }

  private static boolean isApi(JavaClass type) {
    return type.getModifiers().contains(PUBLIC)
        && !type.isAnnotatedWith(Internal.class)
        && type.getEnclosingClass().map(PublicApiTests::isApi).orElse(true);
  }

  /** The member's owner, then its declaration without packages. */
  private static String signature(JavaMember member) {
    String declaration =
        member.reflect().toString().replaceAll("[\\w.$]+\\.|public | throws .*", "");
    return member.getOwner().getName() + ": " + declaration;
  }
}
