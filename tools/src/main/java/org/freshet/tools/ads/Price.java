package org.freshet.tools.ads;

import java.math.BigDecimal;
import java.text.Normalizer;
import java.util.Currency;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.freshet.tools.load.Numeral;

/**
 * What a seller wrote as a price.
 *
 * @param amount its digits and their marks, which the filters go by; null if it names no one amount
 * @param text the price to show; null if it is nothing but the amount
 */
record Price(String amount, String text) {
  private static final String CURRENCY =
      "(?:[a-z]{0,2}\\p{Sc}|kr\\.?|rs\\.?|zł|kč|ft|円|元|euros?|dollars?|pounds?|%s)"
          .formatted(
              Currency.availableCurrencies()
                  .map(Currency::getCurrencyCode)
                  .collect(Collectors.joining("|")));
  private static final String AMOUNT =
      "(?<amount>-?(?:\\d*[.,])?\\d+(?:e[-+]?\\d\\d?)?"
          + "|[1-9]\\d{0,2}(?<group>[,.' ])\\d{3}(?:\\k<group>\\d{3})*(?:(?!\\k<group>)[.,]\\d+)?)";

  /** Only words that leave the amount as it is. After others, such as "k", it is not known. */
  private static final String TERMS =
      "\\(?(?:o\\.?(?:b|v?\\.?n)\\.?o\\.?|vh?b|firm|fixed|each|neg\\.?|negotiable|cash|only|(?:/ ?|per |a )\\p{L}+"
          + "|(?:or|incl\\.?|including|plus|\\+|with|for)(?: [\\p{L}&]+)+)\\)?[.!]?";

  private static final Pattern PRICE =
      Pattern.compile(
          "(?iu)(?:%1$s ?)?%2$s(?:[.,]-)?(?: ?%1$s)?(?:,? ?%3$s)?"
              .formatted(CURRENCY, AMOUNT, TERMS));
  private static final Pattern FREE =
      Pattern.compile("(?i)(?:for )?(?:free|gratis|gratuit|kostenlos|zu verschenken)[.!]*");
  private static final Pattern NOTHING = Pattern.compile("(?i)|-|#?n/?a|nan|null|none|<na>|\\\\n");

  static Price of(String written) {
    // This makes wide digits and no-break spaces plain.
    String plain = Normalizer.normalize(written, Normalizer.Form.NFKC).replace('’', '\'').strip();
    if (NOTHING.matcher(plain).matches()) {
      return new Price(null, null);
    }
    Matcher price = PRICE.matcher(plain);
    String amount =
        price.matches() ? price.group("amount") : FREE.matcher(plain).matches() ? "0" : null;
    return new Price(amount, plain.equals(amount) ? null : written.strip());
  }

  /** The same in a currency that is given apart, unless it names one itself. */
  Price in(String currency) {
    if (amount == null || text != null || currency.isBlank()) {
      return this;
    }
    return new Price(amount, amount + " " + currency.strip());
  }

  /**
   * The amount of a price that stands alone, where no table shows the decimal mark; null if it has
   * none. Three digits after a mark are thousands beside a currency or words, and otherwise the
   * seller is asked.
   */
  Double value() {
    Numeral number = amount == null ? null : Numeral.of(amount);
    if (number == null) {
      return null;
    } else if (!number.isAmbiguous()) {
      return Objects.requireNonNullElse(number.withPoint(), number.withComma()).doubleValue();
    }
    BigDecimal thousands = amount.contains(",") ? number.withPoint() : number.withComma();
    if (text == null) {
      throw Refusal.bad(
          "The price %s can be read in two ways. Write %s, or give at most two decimals."
              .formatted(amount, thousands));
    }
    return thousands.doubleValue();
  }
}
