package org.freshet.tools.ads;

import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.freshet.tools.ads.AdTable.Part;
import org.freshet.tools.image.Images;
import org.freshet.tools.table.Row;
import org.freshet.tools.table.Rows;

/**
 * One pass over the user's table, as ads. A part that cannot be used does not cost the whole ad.
 */
final class AdRows implements Rows {
  /** As many as coordinates or sizes have. */
  private static final int MAX_NUMBERS_SHOWN = 8;

  private final Rows rows;
  private final Path folder;
  private final Map<Part, String> columns;
  private final Consumer<List<String>> atEnd;
  private final Gaps prices = new Gaps("Prices that name no amount, which price filters leave out");
  private final Gaps photos = new Gaps("Photos that cannot be read, whose ads go without");
  private final Categories categories = new Categories();
  private final Map<String, Gaps> unshown = new LinkedHashMap<>();

  /**
   * Wraps a pass.
   *
   * @param folder what the paths of photos are relative to
   * @param atEnd told after the last row what the ads lack, in lines for the user
   */
  AdRows(Rows rows, Path folder, Map<Part, String> columns, Consumer<List<String>> atEnd) {
    this.rows = rows;
    this.folder = folder;
    this.columns = columns;
    this.atEnd = atEnd;
  }

  @Override
  public Row next() throws IOException {
    Row row = rows.next();
    if (row == null) {
      atEnd.accept(
          Stream.concat(Stream.of(prices, photos), unshown.values().stream())
              .flatMap(Gaps::lines)
              .toList());
    }
    if (row == null || row.problem() != null) {
      return row;
    }
    Map<String, Object> ad = new LinkedHashMap<>();
    columns.forEach((part, column) -> ad.compute(part.field, (_, _) -> row.values().get(column)));
    ad.computeIfPresent(
        Part.CATEGORY.field,
        (_, cell) -> cell instanceof String text ? categories.spelling(text) : cell);
    readPrice(row, ad);
    checkPhoto(row, ad);
    ad.compute(AdIndex.DETAILS, (_, _) -> details(row));
    return new Row(row.line(), ad, null, row.file());
  }

  /** With those that the table lacks, since an ad that is posted later may have them. */
  @Override
  public List<String> columns() {
    return Stream.of(Part.values())
        .filter(part -> part != Part.CURRENCY && (part != Part.ID || columns.containsKey(part)))
        .map(part -> part.field)
        .toList();
  }

  @Override
  public double progress() throws IOException {
    return rows.progress();
  }

  @Override
  public Typing typing() {
    return rows.typing();
  }

  @Override
  public List<String> notes() {
    return rows.notes();
  }

  @Override
  public void close() throws IOException {
    rows.close();
  }

  private void readPrice(Row row, Map<String, Object> ad) {
    String currency = Objects.toString(ad.remove(Part.CURRENCY.field), "");
    Object cell = ad.get(Part.PRICE.field);
    if (cell == null) {
      return;
    }
    Price price = Price.of(written(cell)).in(currency);
    if (!(cell instanceof Number)) {
      // The loader reads the digits, since only the whole table shows the decimal mark.
      ad.compute(Part.PRICE.field, (_, _) -> price.amount());
    }
    ad.compute(AdIndex.PRICE_TEXT, (_, _) -> price.text());
    if (price.amount() == null && price.text() != null) {
      prices.add(row, "[" + price.text() + "]");
    }
  }

  private static String written(Object price) {
    // Java would write ten million as 1.0E7.
    return price instanceof Double number && Double.isFinite(number)
        ? BigDecimal.valueOf(number).stripTrailingZeros().toPlainString()
        : price.toString();
  }

  private void checkPhoto(Row row, Map<String, Object> ad) {
    Object cell = ad.get(Part.PHOTO.field);
    // An ad with nothing but a bad photo is left for the loader to reject, with the cause.
    if (isBlank(cell)
        || (isBlank(ad.get(Part.TITLE.field)) && isBlank(ad.get(Part.DESCRIPTION.field)))) {
      return;
    }
    try {
      Images.check(cell, folder);
    } catch (Images.BadImageException e) {
      ad.remove(Part.PHOTO.field);
      photos.add(row, e.getMessage());
    }
  }

  /** The other columns, each as its name, a colon and its value; null if there are none. */
  private List<String> details(Row row) {
    List<String> details = new ArrayList<>();
    row.values()
        .forEach(
            (column, value) -> {
              if (columns.containsValue(column) || isBlank(value)) {
                return;
              }
              String text = shown(value);
              if (text == null) {
                unshown
                    .computeIfAbsent(column, _ -> new Gaps("Values of [" + column + "] left out"))
                    .add(row, "bytes and vectors cannot be shown");
              } else {
                details.add(column + ": " + text);
              }
            });
    return details.isEmpty() ? null : details;
  }

  /** A value as a visitor can read it, or null if it holds bytes or a vector. */
  private static String shown(Object value) {
    return switch (value) {
      case byte[] _, float[] _ -> null;
      case double[] numbers ->
          numbers.length > MAX_NUMBERS_SHOWN
              ? null
              : shown(Arrays.stream(numbers).boxed().toList());
      case List<?> items -> joined(items.stream().map(AdRows::shown).toList());
      case Map<?, ?> members -> joined(members.entrySet().stream().map(AdRows::shown).toList());
      case Map.Entry<?, ?> member -> {
        String text = shown(member.getValue());
        yield text == null ? null : member.getKey() + " " + text;
      }
      case null, default -> Objects.toString(value, "");
    };
  }

  private static String joined(List<String> parts) {
    return parts.contains(null) ? null : String.join(", ", parts);
  }

  private static boolean isBlank(Object cell) {
    return cell == null || (cell instanceof String text && text.isBlank());
  }
}
