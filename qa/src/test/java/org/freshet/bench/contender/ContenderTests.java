package org.freshet.bench.contender;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.freshet.codec.AutoOptions;
import org.freshet.codec.LvqFlatOptions;
import org.freshet.codec.LvqGraphOptions;
import org.junit.Test;

/** Contenders as the command line names them. */
public class ContenderTests {
  @Test
  public void freshetOptionsOverrideOnlyWhatTheyName() {
    assertThat(FreshetContender.options(Spec.parse("freshet"))).isEqualTo(AutoOptions.DEFAULT);
    LvqGraphOptions options =
        (LvqGraphOptions) FreshetContender.options(Spec.parse("freshet:residual_bits=4:alpha=1.5"));
    assertThat(options.lvq().residualBits()).isEqualTo(4);
    assertThat(options.alpha()).isEqualTo(1.5f);
    assertThat(options.maxDegree()).isEqualTo(LvqGraphOptions.DEFAULT.maxDegree());
    assertThat(FreshetContender.options(Spec.parse("freshet:type=lvq_flat")))
        .isEqualTo(LvqFlatOptions.DEFAULT);
  }

  @Test
  public void aGraphIsChosenOnlyWhereNoTypeIsNamed() {
    assertThat(new FreshetContender(Spec.parse("freshet:bits=8")).graphByDefault().name())
        .isEqualTo("freshet:type=lvq_graph:bits=8");
    assertThat(new FreshetContender(Spec.parse("freshet:type=lvq_lists")).graphByDefault().name())
        .isEqualTo("freshet:type=lvq_lists");
  }

  @Test
  public void mistakesAreNamed() {
    assertRefused("faiss", "but was [faiss]");
    assertRefused("freshet:bits", "as :NAME=VALUE");
    assertRefused("freshet:bits=4:bits=8", "each option once");
    assertRefused("freshet:bits=5", "[bits] must be one of");
    assertRefused("freshet:means=many", "[means] must be of type int");
    assertRefused("freshet:type=lvq_flat:alpha=1.1", "but was [alpha]");
    assertRefused("hnsw:m=0", "[m] must be a positive");
    assertRefused("bbq_disk:m=16", "but was [m]");
    assertRefused("faiss_fastscan:lists=0", "[lists] must be a positive");
    assertRefused("jvector:m=16", "but was [m]");
  }

  private static void assertRefused(String name, String cause) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Contender.parse(name))
        .withMessageContaining(cause);
  }
}
