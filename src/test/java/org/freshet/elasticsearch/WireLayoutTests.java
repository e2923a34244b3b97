package org.freshet.elasticsearch;

import static org.junit.Assert.assertEquals;

import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.elasticsearch.common.io.stream.StreamOutput;
import org.freshet.elasticsearch.common.WireVersions;
import org.junit.Test;

/**
 * Holds what each class writes to other nodes against the record of the current wire version. A
 * released record changes only where a class is renamed. Any other change needs a new version.
 */
public class WireLayoutTests {
  @Test
  public void noMessageChangesWithoutANewVersion() throws IOException {
    SortedMap<String, String> layouts = new TreeMap<>();
    for (JavaClass type :
        new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("org.freshet.elasticsearch")) {
      String writes =
          type.getAccessesFromSelf().stream()
              .filter(WireLayoutTests::writes)
              .sorted(
                  Comparator.<JavaAccess<?>>comparingInt(JavaAccess::getLineNumber)
                      .thenComparing(JavaAccess::getName))
              .map(access -> access.getName().substring("write".length()))
              .collect(Collectors.joining(" "));
      if (!writes.isEmpty()) {
        layouts.put(type.getName().substring(type.getPackageName().length() + 1), writes);
      }
    }
    String found =
        layouts.entrySet().stream()
            .map(layout -> layout.getKey() + ": " + layout.getValue() + "\n")
            .collect(Collectors.joining());
    Path record = Path.of("src/test/resources/wire-" + WireVersions.CURRENT + ".txt");
    Path draft =
        Files.writeString(
            Files.createDirectories(Path.of("target")).resolve(record.getFileName()), found);
    assertEquals(draft + " beside " + record, Files.readString(record), found);
  }

  private static boolean writes(JavaAccess<?> access) {
    return access.getName().equals("writeTo")
        || (access.getName().startsWith("write")
            && access.getTargetOwner().isEquivalentTo(StreamOutput.class));
  }
}
