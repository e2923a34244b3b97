package org.freshet.tools.ads;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.freshet.tools.node.Artifacts;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebDriver;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.logging.LogEntry;

/** Headless Chromium from the PATH, in which no name but loopback resolves. */
final class Browser implements AutoCloseable {
  private static final int MOST_TABS = 80;

  private final ChromeDriver driver;

  Browser(URI page) {
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(onPath("chromium"))
            .addArguments(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--disable-background-networking",
                "--disable-component-update",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    // Given a driver, Selenium does not try to download one.
    ChromeDriverService service =
        new ChromeDriverService.Builder().usingDriverExecutable(onPath("chromedriver")).build();
    driver = new ChromeDriver(service, options);
    driver.manage().timeouts().implicitlyWait(Duration.ofSeconds(30));
    resize(1280, 860);
    driver.get(page.toString());
  }

  /** Waits for an element. */
  WebElement find(String selector) {
    return driver.findElement(By.cssSelector(selector));
  }

  /** Waits until the results have come, under this heading. */
  void awaitResults(String heading) {
    driver.findElement(
        By.xpath("//main[.//h2[contains(., '" + heading + "')]]/div[@aria-busy='false']"));
  }

  List<String> texts(String selector) {
    return driver.findElements(By.cssSelector(selector)).stream().map(WebElement::getText).toList();
  }

  /** Waits until the results have come, with this in the line that counts them. */
  void awaitStatus(String text) {
    driver.findElement(
        By.xpath(
            "//main[.//*[@id='status'][contains(., '" + text + "')]]/div[@aria-busy='false']"));
  }

  /** Back, forward, reload, or to an address. */
  WebDriver.Navigation navigate() {
    return driver.navigate();
  }

  String address() {
    return driver.getCurrentUrl();
  }

  String valueOf(String selector) {
    return find(selector).getDomProperty("value");
  }

  void type(CharSequence... keys) {
    new Actions(driver).sendKeys(keys).perform();
  }

  /** Presses Tab until the focus is on such an element. */
  void tabTo(String selector) {
    for (int tabs = 0;
        !Boolean.TRUE.equals(run("return document.activeElement.matches(arguments[0])", selector));
        tabs++) {
      assertThat(tabs).as("tabs to " + selector).isLessThan(MOST_TABS);
      type(Keys.TAB);
    }
  }

  Object run(String script, Object... arguments) {
    return driver.executeScript(script, arguments);
  }

  void resize(int width, int height) {
    driver.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
  }

  /** Errors of scripts, failed requests and breaches of the page's policy, since the last call. */
  List<String> errors() {
    return driver.manage().logs().get("browser").getAll().stream()
        .map(LogEntry::getMessage)
        .toList();
  }

  /** Saves the page as it looks in qa/target/screenshots. */
  void screenshot(String name) throws IOException {
    Path folder = Files.createDirectories(Artifacts.home().resolve("qa/target/screenshots"));
    Files.write(folder.resolve(name + ".png"), driver.getScreenshotAs(OutputType.BYTES));
  }

  @Override
  public void close() {
    driver.quit();
  }

  private static File onPath(String program) {
    return Arrays.stream(System.getenv("PATH").split(File.pathSeparator))
        .map(folder -> new File(folder, program))
        .filter(File::canExecute)
        .findFirst()
        .orElseThrow(
            () ->
                new AssertionError(
                    program + " is not on PATH; on Debian, install chromium and chromium-driver"));
  }
}
