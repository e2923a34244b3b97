package org.freshet.tools.data;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.codec.digest.MurmurHash2;
import org.freshet.tools.math.OrderedSums;
import org.junit.Before;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/** The making of {@code phrases}, from a few lines in each package's format and a tiny model. */
public class PhrasesTests {
  private static final List<String> WORDS =
      List.of("the", "cat", "dog", "sees", "sleeps", "bites", "kernel", "boots", "webster");
  private static final int DIMS = 8;

  @Rule public final TemporaryFolder temporary = new TemporaryFolder();

  private Path share;
  private Path model;
  private Path vocabulary;

  @Before
  public void install() throws IOException {
    share = temporary.newFolder().toPath();
    model = temporary.newFolder().toPath();
    vocabulary = Files.createDirectories(model.resolve("en_core_web_lg/vocab"));
    gzip(
        "dictd/gcide.dict.dz",
        """
        Cat \\Cat\\, n. [AS. cat.]
           The cat sees
           the dog. The dog sees the cat. The dog bites.
           [1913 Webster]
        """);
    gzip(
        "dictd/freedict-deu-eng.dict.dz",
        """
        Hund /hunt/ <masc, n, sg>
         [zool.] dog <n>
              "Katze schläft"  - cat sleeps
           Synonym: {Köter}

         see: {Hunde}
        """);
    gzip("doc/linux-doc-6.1/Documentation/boot.rst.gz", "The kernel\n\nThe kernel boots.\n");
    gzip("doc/linux-doc-6.1/Documentation/translations/it/boot.rst.gz", "The dog boots.\n");
    writeModel();
  }

  @Test
  public void onlyTheEnglishOfATranslationIsRead() throws IOException {
    List<String> passages = new ArrayList<>();
    Corpus.FREEDICT.read(share, passage -> passages.add(passage.strip()));
    assertThat(passages).containsExactly("dog", "cat sleeps");
  }

  @Test
  public void eachSetOfWordsGivesOneUnitVectorLabelledByItsSource() throws IOException {
    Dataset data = Phrases.embed(share, model, 0);
    assertThat(data.labels().stream().map(Label::category))
        .containsExactlyInAnyOrder("gcide", "gcide", "freedict", "linux");
    for (float[] vector : data.base()) {
      assertThat(OrderedSums.dot(vector, vector)).isCloseTo(1, within(2e-4));
    }
  }

  @Test
  public void queriesAreHeldOutOfOneFixedOrder() throws IOException {
    Dataset all = Phrases.embed(share, model, 0);
    Dataset data = Phrases.embed(share, model, 1);
    assertThat(data.queries()[0]).isEqualTo(all.base()[0]);
    assertThat(List.of(data.base())).containsExactlyElementsOf(List.of(all.base()).subList(1, 4));
    assertThat(data.labels()).isEqualTo(all.labels().subList(1, 4));
  }

  @Test
  public void aWordIsFoundByTheKeyThatSpacyGivesIt() throws IOException {
    ByteBuffer map = ByteBuffer.allocate(11).put((byte) 0x81).put((byte) 0xcf);
    Files.write(
        vocabulary.resolve("key2row"), map.putLong(3197928453018144401L).put((byte) 5).array());
    SpacyVectors vectors = new SpacyVectors(vocabulary);
    assertThat(vectors.row("coffee")).isEqualTo(5);
    assertThat(vectors.row("tea")).isEqualTo(-1);
  }

  @Test
  public void allThatIsMissingIsNamedAtOnce() throws IOException {
    Files.delete(share.resolve("dictd/gcide.dict.dz"));
    assertThatThrownBy(() -> Phrases.embed(share, model, 1))
        .hasMessageEndingWith("`sudo apt-get install dict-gcide`.");
    Path absent = share.resolve("absent");
    assertThatThrownBy(() -> Phrases.embed(absent, absent, 1))
        .hasMessageContainingAll(
            "apt-get install dict-gcide dict-freedict-deu-eng linux-doc`",
            "micromamba create -y -p " + absent,
            "FRESHET_WORD_VECTORS");
  }

  @Test
  public void aDamagedModelIsNamed() throws IOException {
    Files.writeString(vocabulary.resolve("key2row"), "text");
    assertThatThrownBy(() -> Phrases.embed(share, model, 1))
        .hasMessageContaining("key2row is not spaCy's map");
  }

  private void writeModel() throws IOException {
    String header =
        "{'descr': '<f4', 'fortran_order': False, 'shape': (" + WORDS.size() + ", " + DIMS + "), }";
    ByteBuffer matrix =
        ByteBuffer.allocate(10 + header.length() + WORDS.size() * DIMS * Float.BYTES)
            .order(ByteOrder.LITTLE_ENDIAN);
    matrix.put((byte) 0x93).put("NUMPY\1\0".getBytes(UTF_8));
    matrix.putShort((short) header.length()).put(header.getBytes(UTF_8));
    Random random = new Random(1);
    while (matrix.hasRemaining()) {
      matrix.putFloat((float) random.nextGaussian());
    }
    Files.write(vocabulary.resolve("vectors"), matrix.array());

    // A short map of MessagePack, from unsigned 64-bit keys to small numbers.
    ByteBuffer map = ByteBuffer.allocate(1 + 10 * WORDS.size()).put((byte) (0x80 + WORDS.size()));
    for (String word : WORDS) {
      map.put((byte) 0xcf).putLong(MurmurHash2.hash64(word.getBytes(UTF_8), word.length(), 1));
      map.put((byte) WORDS.indexOf(word));
    }
    Files.write(vocabulary.resolve("key2row"), map.array());
  }

  private void gzip(String name, String text) throws IOException {
    Path file = share.resolve(name);
    Files.createDirectories(file.getParent());
    try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(file))) {
      out.write(text.getBytes(UTF_8));
    }
  }
}
