package org.freshet.tools.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.List;
import java.util.Map;
import org.junit.Test;

/** Filters and windows, as users type them, become the queries that they mean. */
public class SubsetTests {
  @Test
  public void aConditionEndsItsFieldAtTheFirstOperator() {
    assertThat(Filter.parse(" price <= 50 "))
        .isEqualTo(
            new Filter(List.of(Map.of("range", Map.of("price", Map.of("lte", "50")))), "price"));
    Object equal = Map.of("match", Map.of("link", Map.of("query", "a?b=<c>", "operator", "and")));
    assertThat(Filter.parse("link=a?b=<c>").queries()).isEqualTo(List.of(equal));
    assertThat(Filter.parse("link==a?b=<c>").queries()).isEqualTo(List.of(equal));
    assertThat(Filter.parse("link!=a?b=<c>").queries()).isEqualTo(List.of(Filter.not(equal)));
  }

  @Test
  public void jsonHoldsOneQueryOrSeveral() {
    assertThat(Filter.parse("{\"match_all\": {}}").queries()).hasToString("[{\"match_all\":{}}]");
    assertThat(Filter.parse("[{\"a\": 1}, {\"b\": 2}]").queries()).hasSize(2);
  }

  @Test
  public void whatIsNeitherIsRefused() {
    for (String text : List.of("", "phones", "=phones", "price<=", "price=", "{", "{} {}")) {
      assertThatIllegalArgumentException()
          .as(text)
          .isThrownBy(() -> Filter.parse(text))
          .withMessageStartingWith("--filter must be a query in JSON");
    }
  }

  @Test
  public void timesBecomeDateMath() {
    Map.of(
            "7d", "now-7d",
            "now-1d/d", "now-1d/d",
            "2025", "2025-01-01||/y",
            "2025-06", "2025-06-01||/M",
            "2025-06-01", "2025-06-01",
            "2025-06-01 09:30", "2025-06-01T09:30",
            "2025-06-01||+1M", "2025-06-01||+1M")
        .forEach(
            (given, sent) ->
                assertThat(new Window(null, given, null, null).bounds())
                    .containsEntry("lte", sent)
                    .doesNotContainKey("gte"));
  }

  @Test
  public void aTimeThatCouldMeanTwoThingsIsRefused() {
    for (String text : List.of("7", "01/02/2025", "1748736000", "yesterday", "nowhere", "")) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> new Window(text, null, null, null))
          .withMessageContainingAll("--since must be", "[" + text + "]");
    }
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new Window(null, null, "posted", null))
        .withMessage("--time-field needs --since or --until");
  }
}
