package org.freshet.tools.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.freshet.qa.Released;
import org.freshet.qa.SlowSuite;
import org.freshet.rest.SharedNodeTestCase;
import org.freshet.tools.io.FileTrees;
import org.freshet.tools.node.Artifacts;
import org.freshet.tools.rest.JsonClient;
import org.junit.BeforeClass;
import org.junit.ClassRule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

/**
 * The tools zip is built from a copy of the checkout, which is then deleted. Its launcher gets an
 * empty home folder, and a PATH with a JDK's javac and a few of the system's programs.
 */
public class PackageTests extends SharedNodeTestCase {
  @ClassRule public static final TemporaryFolder TEMPORARY = new TemporaryFolder();

  private static Path home;
  private static Path programs;

  @BeforeClass
  public static void packageAndUnpack() throws Exception {
    SlowSuite.only();
    Path checkout = copyOfCheckout();
    ProcessBuilder packaging = new ProcessBuilder(checkout + "/freshet", "package");
    Path releases = checkout.resolve("target/releases");
    String printed = output(0, packaging);
    String plugin =
        printed
            .lines()
            .filter(line -> line.matches(".*-es[\\d.]+\\.zip"))
            .map(line -> Path.of(line).getFileName().toString())
            .findAny()
            .orElseThrow();
    String tools = "freshet-tools-" + Artifacts.freshetVersion() + ".zip";
    for (String zip : List.of(plugin, tools)) {
      assertThat(printed).contains(zip + "\n");
      assertThat(releases.resolve(zip + ".sha256"))
          .hasContent(Released.checksum(Files.readAllBytes(releases.resolve(zip))) + "  " + zip);
    }

    String other =
        output(0, new ProcessBuilder(checkout + "/freshet", "package", "--elasticsearch", "9.5.3"));
    Path older = releases.resolve("freshet-" + Artifacts.freshetVersion() + "-es9.5.3.zip");
    assertThat(other).contains(older + "\n");
    try (FileSystem zip = FileSystems.newFileSystem(older)) {
      assertThat(Files.readString(zip.getPath("plugin-descriptor.properties")))
          .contains("elasticsearch.version=9.5.3");
    }

    File place = TEMPORARY.newFolder("any place");
    // Unlike the JDK's classes, unzip keeps the launcher's mode.
    output(0, new ProcessBuilder("unzip", "-q", releases + "/" + tools).directory(place));
    FileTrees.delete(checkout);
    Path unpacked = place.toPath().resolve(tools.replace(".zip", ""));
    assertThat(place.listFiles()).containsExactly(unpacked.toFile());
    assertThat(unpacked.resolve("docs/search.md")).exists();

    home = TEMPORARY.newFolder("home").toPath();
    programs = TEMPORARY.newFolder("programs").toPath();
    for (String program : List.of("bash", "dirname", "grep", "readlink")) {
      String path = output(0, new ProcessBuilder("bash", "-c", "type -P " + program)).strip();
      Files.createSymbolicLink(programs.resolve(program), Path.of(path));
    }
    Files.createSymbolicLink(
        programs.resolve("javac"), Path.of(System.getProperty("java.home"), "bin", "javac"));
    Files.createSymbolicLink(programs.resolve("freshet"), unpacked.resolve("bin/freshet"));
  }

  @Test
  public void theBundledModelFillsAnIndexThatIsSearchedInEveryWay() throws Exception {
    Files.writeString(
        home.resolve("ads.csv"), "id,title\nsofa,Red sofa\nbike,A bicycle\ncopy,A bicycle\n");
    assertThat(onTest("load", "ads.csv", "--id=id", "--text=title")).contains("Loaded 3 rows");
    assertThat(onTest("search", "--text=a couch", "-k=1")).contains("\"_id\":\"sofa\"");
    assertThat(onTest("duplicates", "--similarity=0.99")).contains("\"bike\"", "\"copy\"");
    assertThat(onTest("recall", "-k=1")).contains("of 3 documents");
  }

  @Test
  public void accentsSurviveWithoutALocale() throws Exception {
    // The shell spells them, so that this JVM's own locale plays no part.
    String script =
        """
        word=$'caf\\xc3\\xa9'
        printf 'id,place,v\\n1,%s,"[1,2]"\\n2,bar,"[2,1]"\\n' "$word" >"$word.csv"
        freshet load "$word.csv" --id=id "$@" && freshet search --vector=2,1 --filter="place=$word" "$@"
        """;
    ProcessBuilder shell =
        launcher().command("bash", "-c", script, "bash", "--index=test", "--url=" + url());
    assertThat(output(0, shell)).contains("\"place\":\"caf\u00e9\"").doesNotContain("\"bar\"");
  }

  @Test
  public void anIndexIsAdoptedAndReverted() throws Exception {
    client().put("/test", body("{'mappings': {'properties': {'v': {'type': 'dense_vector'}}}}"));
    for (int id = 1; id < 4; id++) {
      client().put("/test/_doc/" + id + "?refresh", body("{'v': [1, %d]}", id));
    }
    onTest("adopt", "--yes");
    assertThat(client().get("/test/_freshet/stages").findValuesAsText("type"))
        .containsOnly("lvq_flat");
    onTest("revert", "--yes");
    assertThat(client().get("/test/_settings").toString()).doesNotContain("freshet");
  }

  @Test
  public void theAdsPageIsServedFromACluster() throws Exception {
    Files.writeString(home.resolve("own.csv"), "title\nOak table\n");
    Process ads =
        launcher("ads", "own.csv", "--port=0", "--index=test", "--url=" + url())
            .redirectErrorStream(true)
            .start();
    try {
      String open =
          ads.inputReader().lines().filter(line -> line.startsWith("Open ")).findAny().orElse("");
      assertThat(open).startsWith("Open http://127.0.0.1:");
      try (JsonClient page = new JsonClient(URI.create(open.split("/? ", -1)[1]))) {
        assertThat(page.post("/api/search", Map.of("text", "desk")).at("/ads/0/title").asText())
            .isEqualTo("Oak table");
        assertThat(page.send("GET", "/", null).body().asText()).contains("Freshet Classifieds");
      }
    } finally {
      ads.destroy();
      ads.waitFor();
    }
  }

  @Test
  public void itSaysWhatItCanDoAndKeepsDjlOffline() throws Exception {
    ProcessBuilder help = launcher();
    help.environment().put("JDK_JAVA_OPTIONS", "-XshowSettings:properties");
    assertThat(output(0, help))
        .contains("ai.djl.offline = true", "OPT_OUT_TRACKING = true", "\n  duplicates ")
        .doesNotContain("\n  node ", Artifacts.home() + "/");
    assertThat(output(0, launcher("help", "search"))).contains("--since");
    assertThat(output(2, launcher("search"))).contains("See freshet search --help");
    assertThat(output(2, launcher("node"))).contains("node needs a checkout");
    assertThat(output(1, launcher("ads"))).contains("needs the --url");
  }

  private static String onTest(String... arguments) throws Exception {
    ProcessBuilder command = launcher(arguments);
    command.command().addAll(List.of("--index=test", "--url=" + url()));
    return output(0, command);
  }

  private static ProcessBuilder launcher(String... arguments) {
    List<String> command = new ArrayList<>(Arrays.asList(arguments));
    command.addFirst(programs.resolve("freshet").toString());
    ProcessBuilder builder = new ProcessBuilder(command).directory(home.toFile());
    Map<String, String> environment = builder.environment();
    environment.clear();
    environment.putAll(Map.of("PATH", programs.toString(), "HOME", home.toString()));
    // The JVM takes its user.home from the system, whatever HOME says.
    environment.put("JAVA_TOOL_OPTIONS", "-Duser.home=" + home);
    return builder;
  }

  private static String output(int status, ProcessBuilder command) throws Exception {
    Process process = command.redirectErrorStream(true).start();
    String printed = process.inputReader(StandardCharsets.UTF_8).readAllAsString();
    assertThat(process.waitFor()).as(printed).isEqualTo(status);
    return printed;
  }

  private static Path copyOfCheckout() throws IOException {
    Path copy = TEMPORARY.newFolder("checkout").toPath();
    for (Path file : FileTrees.list(Artifacts.home())) {
      String name = Artifacts.home().relativize(file).toString();
      if (Files.isRegularFile(file) && !name.matches("(\\.git|(\\w+/)?target)/.*")) {
        Files.createDirectories(copy.resolve(name).getParent());
        Files.copy(file, copy.resolve(name));
      }
    }
    return copy;
  }
}
