package org.freshet.tools.ads;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** Generates the words and the price of a listing from its photo's class. */
final class Listings {
  private static final String CLOTHES = "XS|S|M|L|XL";
  private static final String SHOES = "36|37|38|39|40|41|42|43|44";
  private static final String STYLES =
      "Vintage|Classic|Casual|Elegant|Handmade|Lightweight|Retro|Simple|Smart|Soft|Sturdy|Everyday";
  private static final String CONDITIONS =
      "New with tags|Worn once|Hardly used|In very good condition|A few signs of wear|Well loved, no damage|Freshly cleaned|Kept in its box";
  private static final String REASONS =
      "Selling because I am moving|It was a gift|No longer my style|Clearing out the wardrobe|Bought the wrong one|I have two";
  private static final String TERMS =
      "Collection only|Can be posted|Open to offers|Fixed price|Happy to swap|Free local delivery";

  /** Each text is a choice of words, with bars between them. */
  private record Kind(
      String category, String nouns, String materials, String uses, String sizes, int price) {}

  private static final Map<String, Kind> KINDS =
      Map.of(
          "T-shirt/top",
              new Kind(
                  "T-shirts",
                  "T-shirt|tee|top|crew-neck top",
                  "cotton|jersey|bamboo|linen",
                  "the gym|hot days|layering|festivals",
                  CLOTHES,
                  9),
          "Trouser",
              new Kind(
                  "Trousers",
                  "trousers|chinos|slacks|pants",
                  "denim|corduroy|wool|twill",
                  "the office|hiking|travel|weekends",
                  CLOTHES,
                  22),
          "Pullover",
              new Kind(
                  "Pullovers",
                  "pullover|jumper|sweater|sweatshirt",
                  "merino|cashmere|fleece|knitted",
                  "cold evenings|skiing|autumn walks|lounging",
                  CLOTHES,
                  26),
          "Dress",
              new Kind(
                  "Dresses",
                  "dress|sundress|gown|frock",
                  "silk|chiffon|lace|cotton",
                  "a wedding|parties|summer|dinners out",
                  CLOTHES,
                  34),
          "Coat",
              new Kind(
                  "Coats",
                  "coat|jacket|parka|anorak",
                  "wool|down|waxed|quilted",
                  "winter|rainy days|snow|commuting",
                  CLOTHES,
                  58),
          "Sandal",
              new Kind(
                  "Sandals",
                  "sandals|strappy sandals|open-toe shoes",
                  "leather|cork|woven|suede",
                  "the beach|holidays|dancing|the garden",
                  SHOES,
                  18),
          "Shirt",
              new Kind(
                  "Shirts",
                  "shirt|blouse|button-up shirt",
                  "oxford|flannel|linen|poplin",
                  "interviews|work|formal events|weekends",
                  CLOTHES,
                  16),
          "Sneaker",
              new Kind(
                  "Sneakers",
                  "sneakers|trainers|running shoes",
                  "canvas|mesh|leather|suede",
                  "jogging|tennis|skating|long walks",
                  SHOES,
                  36),
          "Bag",
              new Kind(
                  "Bags",
                  "bag|handbag|tote|shoulder bag",
                  "leather|canvas|nylon|straw",
                  "a laptop|shopping|evenings out|short trips",
                  "small|medium|large",
                  30),
          "Ankle boot",
              new Kind(
                  "Boots",
                  "ankle boots|boots|short boots",
                  "leather|suede|rubber|nubuck",
                  "wet weather|winter|the city|muddy paths",
                  SHOES,
                  44));

  private final Random random;

  Listings(Random random) {
    this.random = random;
  }

  Map<String, Object> of(String photoClass) {
    Kind kind = KINDS.get(photoClass);
    Map<String, Object> ad = new HashMap<>();
    ad.put("category", kind.category());
    ad.put("title", pick(STYLES) + " " + pick(kind.materials()) + " " + pick(kind.nouns()));
    ad.put(
        "description",
        "%s, size %s. Good for %s. %s. %s."
            .formatted(
                pick(CONDITIONS),
                pick(kind.sizes()),
                pick(kind.uses()),
                pick(REASONS),
                pick(TERMS)));
    ad.put("price", Math.ceil(kind.price() * StrictMath.exp(random.nextGaussian(0, 0.5))));
    return ad;
  }

  /** The title and the description of a listing of any class. */
  String text() {
    List<String> classes = KINDS.keySet().stream().sorted().toList();
    Map<String, Object> ad = of(classes.get(random.nextInt(classes.size())));
    return ad.get("title") + ". " + ad.get("description");
  }

  private String pick(String choices) {
    String[] words = choices.split("\\|", -1);
    return words[random.nextInt(words.length)];
  }
}
