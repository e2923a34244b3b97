package org.freshet.tools.ads;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import org.junit.Test;

/** Prices as sellers write them. */
public class PriceTests {
  @Test
  public void theAmountIsFoundAndTheWordsAreKept() {
    Map.ofEntries(
            Map.entry("$120.50", 120.5),
            Map.entry("12,50\u00a0€", 12.5),
            Map.entry("US$ 1,200", 1200.0),
            Map.entry("1.234,5 eur", 1234.5),
            Map.entry("CHF 1’200.-", 1200.0),
            Map.entry("1 200 000 kr", 1.2e6),
            Map.entry("１２００円", 1200.0),
            Map.entry("£50 o.n.o.", 50.0),
            Map.entry("$900/month", 900.0),
            Map.entry("80 or best offer", 80.0),
            Map.entry("€80 (negotiable)", 80.0),
            Map.entry("£15 incl. postage", 15.0),
            Map.entry("$0.999", 0.999),
            Map.entry("$.99 each", 0.99),
            Map.entry("FREE!", 0.0))
        .forEach(
            (written, value) -> {
              assertThat(Price.of(written).value()).as(written).isEqualTo(value);
              assertThat(Price.of(written).text()).isEqualTo(written);
            });
  }

  @Test
  public void noAmountIsGuessed() {
    for (String written :
        List.of(
            "Offers",
            "$1.5k",
            "2 million",
            "10-20",
            "2 for $5",
            "1.234.5",
            "Free delivery",
            "80 or 90")) {
      assertThat(Price.of(written)).isEqualTo(new Price(null, written));
    }
  }

  @Test
  public void aBareAmountIsReadAsWrittenOrTheSellerIsAsked() {
    Map.of(
            "0.999",
            0.999,
            "1234.567",
            1234.567,
            "1,5",
            1.5,
            "1.2345",
            1.2345,
            "1.500,00",
            1500.0,
            "1 500",
            1500.0)
        .forEach(
            (written, value) -> assertThat(Price.of(written).value()).as(written).isEqualTo(value));
    for (String written : List.of("1.500", "1,500")) {
      assertThatThrownBy(Price.of(written)::value).hasMessageContaining("two ways. Write 1500");
    }
  }

  @Test
  public void aBareAmountTakesTheCurrencyOfAnotherColumn() {
    assertThat(Price.of(" 1,200 ")).isEqualTo(new Price("1,200", null));
    // As R writes it.
    assertThat(Price.of("1.5e+07")).isEqualTo(new Price("1.5e+07", null));
    assertThat(Price.of("1.5e+07").value()).isEqualTo(1.5e7);
    assertThat(Price.of("80").in("SEK")).isEqualTo(new Price("80", "80 SEK"));
    assertThat(Price.of("Free").in("SEK")).isEqualTo(new Price("0", "Free"));
    assertThat(Price.of("NaN").in("SEK")).isEqualTo(new Price(null, null));
  }
}
