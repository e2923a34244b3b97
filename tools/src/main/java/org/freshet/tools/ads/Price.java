package org.freshet.tools.ads;

import java.text.Normalizer;
import java.util.Currency;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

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
  private static final String TERMS = "(?:o\\.?[bn]\\.?o\\.?|vb|firm|each|(?:/ ?|per )\\p{L}+)";

  private static final Pattern PRICE =
      Pattern.compile(
          "(?iu)(?:%1$s ?)?%2$s(?:[.,]-)?(?: ?%1$s)?(?:,? ?%3$s)?"
              .formatted(CURRENCY, AMOUNT, TERMS));
  private static final Pattern FREE =
      Pattern.compile("(?i)(?:for )?(?:free|gratis|gratuit|kostenlos|zu verschenken)[.!]*");
  private static final Pattern NOTHING = Pattern.compile("(?i)|-|#?n/?a|nan|null|none|<na>|\\\\n");
  private static final Pattern CENTS = Pattern.compile("(.*)[.,](\\d\\d?)");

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
   * The amount of a price that stands alone, where no table shows the decimal mark. Only one or two
   * digits after a mark are taken for a fraction.
   */
  Double value() {
    if (amount == null) {
      return null;
    } else if (amount.contains("e") || amount.contains("E")) {
      return Double.valueOf(amount.replace(',', '.'));
    }
    Matcher cents = CENTS.matcher(amount);
    boolean fraction = cents.matches();
    String whole = (fraction ? cents.group(1) : amount).replaceAll("[,.' ]", "");
    return Double.valueOf(fraction ? whole + "." + cents.group(2) : whole);
  }
}
