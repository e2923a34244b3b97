package org.freshet.bench.measure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.freshet.bench.contender.Contender;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** Calls into another JVM, and each way in which they can fail. */
public class ForkTests {
  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  @Test
  public void objectKeepsItsStateAcrossCallsAndFailures() throws IOException {
    long pid;
    try (Fork<StringBuilder> fork = Fork.start(jvm("-Dword=there"), StringBuilder::new)) {
      pid = fork.call(_ -> ProcessHandle.current().pid());
      fork.call(text -> text.append(System.getProperty("word")));
      assertThatThrownBy(() -> fork.call(text -> text.charAt(99))).hasMessageContaining("99");
      assertThat(fork.<String>call(StringBuilder::toString)).isEqualTo("there");
    }
    assertThat(ProcessHandle.of(pid)).isEmpty();
  }

  @Test(timeout = 120_000)
  public void jvmThatCannotStartIsReportedAndNotAwaited() throws IOException {
    Fork.Jvm jvm = jvm("-XX:+Absent");
    assertThatThrownBy(() -> Fork.start(jvm, Object::new)).hasMessageContaining("did not start");
    assertThat(jvm.log()).content().contains("Absent");
  }

  @Test
  public void stockTypeRefusesToRunWithoutNativeKernels() throws IOException {
    Fork.Jvm jvm = jvm("-Dorg.elasticsearch.nativeaccess.enableVectorLibrary=false");
    try (Fork<Contender> fork = Fork.start(jvm, () -> Contender.parse("int8_hnsw"))) {
      assertThatThrownBy(() -> fork.call(Contender::loadKernels))
          .hasMessageContaining("native vector kernels are off");
    }
  }

  private Fork.Jvm jvm(String option) throws IOException {
    List<String> options = List.of("--add-modules=jdk.incubator.vector", option);
    return new Fork.Jvm(options, Map.of(), temporary.newFile().toPath());
  }
}
