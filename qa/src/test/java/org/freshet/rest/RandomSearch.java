package org.freshet.rest;

import static org.freshet.rest.RestTestCase.json;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;

/**
 * Composes a request for {@link Twins}, in which every vector search is exhaustive. One seed gives
 * two wordings of it: for Freshet's fields and queries, and for stock ones.
 */
final class RandomSearch {
  private final SplittableRandom random;
  private final boolean stock;
  private final List<String> members = new ArrayList<>();
  private final int from;
  private final int size;
  private int names;

  private RandomSearch(long seed, boolean stock) {
    this.random = new SplittableRandom(seed);
    this.stock = stock;
    this.from = oneIn(4) ? random.nextInt(12) : 0;
    this.size = oneIn(15) ? 0 : random.nextInt(1, 12);
  }

  static String forFreshet(long seed) {
    return new RandomSearch(seed, false).body();
  }

  static String forStock(long seed) {
    return new RandomSearch(seed, true).body();
  }

  private String body() {
    members.add("'from': %d, 'size': %d".formatted(from, size));
    members.add(pick("'_source': false", "'_source': ['n']", "'_source': false, 'fields': ['n']"));
    boolean retriever = oneIn(8);
    members.add(retriever ? retriever() : search());
    // A shortcut takes only a request with few parts, and errs by overlooking one.
    int rarity = oneIn(3) ? 4 : 14;
    if (!retriever) {
      sometimes(rarity / 2, this::order);
      sometimes(2 * rarity, () -> "'terminate_after': 3");
    }
    sometimes(rarity, this::aggregations);
    sometimes(rarity, () -> "'post_filter': " + (oneIn(4) ? vectorQuery() : rootFilter()));
    sometimes(rarity, () -> "'min_score': " + random.nextDouble(0.8, 0.97));
    sometimes(rarity, () -> "'track_total_hits': " + pick("true", "false", "3", "12"));
    sometimes(rarity, () -> "'highlight': {'fields': {'text': {}}}");
    sometimes(rarity, () -> "'version': true, 'seq_no_primary_term': true");
    sometimes(rarity, () -> "'docvalue_fields': ['%s']".formatted(oneIn(4) ? "text" : "group"));
    sometimes(2 * rarity, () -> "'explain': true");
    sometimes(2 * rarity, () -> "'timeout': '1h'");
    sometimes(2 * rarity, () -> "'indices_boost': [{'random-*': 2}]");
    return json("{%s}", String.join(", ", members));
  }

  private String retriever() {
    return oneIn(2)
        ? "'retriever': {'knn': %s}".formatted(knn(false, oneIn(4), ""))
        : "'retriever': {'standard': {'query': %s}}".formatted(vectorQuery());
  }

  private String search() {
    return switch (random.nextInt(12)) {
      case 0, 1, 2, 3 -> "'knn': " + option();
      case 4 -> "'knn': %s, 'query': %s".formatted(option(), words());
      case 5 -> "'knn': [%s, %s]".formatted(option(), option());
      case 6 ->
          "'query': {'bool': {'must': %s, 'filter': %s}}".formatted(vectorQuery(), rootFilter());
      case 7 ->
          "'query': {'bool': {'%s': %s, 'should': %s}}"
              .formatted(pick("must", "filter", "must_not"), vectorQuery(), words());
      case 8 -> "'query': {'bool': {'should': [%s, %s]}}".formatted(vectorQuery(), words());
      default -> "'query': " + vectorQuery();
    };
  }

  private String option() {
    boolean nested = oneIn(4);
    return knn(nested, oneIn(5), boostAndName() + (nested ? innerHits() : ""));
  }

  private String vectorQuery() {
    boolean nested = oneIn(4);
    String query =
        switch (random.nextInt(5)) {
          case 0, 1 -> "{'knn': %s}".formatted(knn(nested, oneIn(3), boostAndName()));
          case 2, 3 -> subsetKnn(nested);
          default -> range(nested);
        };
    return nested
        ? "{'nested': {'path': 'parts', 'score_mode': 'max', 'query': %s%s}}"
            .formatted(query, innerHits())
        : query;
  }

  private String knn(boolean nested, boolean flat, String more) {
    return "{%s, 'k': %d, 'num_candidates': 10000%s%s%s}"
        .formatted(
            clause(nested, flat ? either("flat", "dense_flat") : either("v", "dense")),
            random.nextInt(1, 25),
            oneIn(6) ? ", 'similarity': " + radius() : "",
            oneIn(8) ? ", 'rescore_vector': {'oversample': 2}" : "",
            more);
  }

  private String subsetKnn(boolean nested) {
    String clause = clause(nested, either("v", "dense")) + boostAndName();
    boolean given = oneIn(2);
    int k = given ? random.nextInt(1, 25) : size == 0 ? 10 : from + size;
    return either(
        "{'subset_knn': {%s, 'target_recall': 1%s}}".formatted(clause, given ? ", 'k': " + k : ""),
        "{'knn': {%s, 'k': %d, 'num_candidates': 10000}}".formatted(clause, k));
  }

  /** On a flat field, {@code knn} matches all within its {@code similarity}. */
  private String range(boolean nested) {
    String clause =
        clause(nested, either("v", "dense_flat")) + ", 'similarity': " + radius() + boostAndName();
    return either("{'vector_range': {%s, 'exact': true}}", "{'knn': {%s}}").formatted(clause);
  }

  private String clause(boolean nested, String field) {
    List<String> filters = new ArrayList<>();
    while (oneIn(nested ? 2 : 3) && filters.size() < 2) {
      filters.add(nested ? nestedFilter() : rootFilter());
    }
    return "'field': '%s', 'query_vector': '%s', 'filter': %s"
        .formatted(
            nested ? "parts." + field : field,
            Vectors.base64(Twins.vector(random.nextInt(1_000_000, 2_000_000))),
            filters);
  }

  private String rootFilter() {
    if (oneIn(15)) {
      return vectorQuery();
    }
    return pick(
        "{'term': {'group': 'g%d'}}".formatted(random.nextInt(5)),
        "{'range': {'n': {'lt': %d}}}".formatted(random.nextInt(2 * Twins.DOCUMENTS)),
        "{'bool': {'must_not': {'term': {'tag': 1}}}}",
        "{'exists': {'field': 'group', '_name': 'grouped'}}",
        "{'ids': {'values': [1, 2, 3, 50, 205, 400, 500, 900]}}",
        "{'nested': {'path': 'tags', 'query': {'term': {'tags.t': 2}}}}",
        words());
  }

  /** Stock {@code knn} misreads most of these, and gets an equivalent that it reads rightly. */
  private String nestedFilter() {
    String later = "{'terms': {'parts.side': ['s1', 's2']}}";
    String tag = "{'term': {'tag': 2}}";
    return pick(
        later,
        tag,
        either("{'bool': {'must_not': {'term': {'tag': 1}}}}", "{'terms': {'tag': [0, 2]}}"),
        either("{'bool': {'must_not': {'term': {'parts.side': 's0'}}}}", later),
        either("{'exists': {'field': 'parts.mark'}}", "{'term': {'parts.side': 's0'}}"),
        either("{'wildcard': {'parts.side': '*1'}}", "{'term': {'parts.side': 's1'}}"),
        either("{'nested': {'path': 'tags', 'query': {'term': {'tags.t': 2}}}}", tag),
        either("{'bool': {'filter': [%s, %s]}}", "%s, %s").formatted(tag, later));
  }

  private String order() {
    return switch (random.nextInt(8)) {
      case 0 -> "'sort': [{'n': 'desc'}], 'track_scores': " + oneIn(2);
      case 1 -> "'sort': ['_score', 'n']";
      case 2 -> "'sort': [{'_score': 'asc'}, 'n']";
      case 3 -> "'sort': ['n'], 'search_after': [100]";
      case 4 -> "'collapse': {'field': 'group'}";
      case 5 ->
          "'collapse': {'field': 'group', 'inner_hits': {'name': 'members', '_source': false}}";
      default ->
          "'rescore': {'window_size': 8, 'query': {'rescore_query': %s}}"
              .formatted(oneIn(2) ? words() : vectorQuery());
    };
  }

  private String aggregations() {
    return "'aggs': {'a': %s}"
        .formatted(
            pick(
                "{'terms': {'field': 'group'}, 'aggs': {'best': {'top_hits': {'size': 2, '_source': false}}}}",
                "{'stats': {'field': 'n'}}",
                "{'global': {}}",
                "{'filter': %s}".formatted(vectorQuery())));
  }

  private String words() {
    return "{'match': {'text': '%s'}}".formatted(Twins.WORDS.get(random.nextInt(5)));
  }

  private String innerHits() {
    return oneIn(3) ? "" : ", 'inner_hits': {'name': 'i%d', '_source': false}".formatted(names++);
  }

  private String boostAndName() {
    return (oneIn(6) ? ", 'boost': " + pick("0.5", "2") : "")
        + (oneIn(6) ? ", '_name': 'q%d'".formatted(names++) : "");
  }

  private double radius() {
    return random.nextDouble(0.2, 0.6);
  }

  private void sometimes(int rarity, Supplier<String> member) {
    if (oneIn(rarity)) {
      members.add(member.get());
    }
  }

  private String either(String ours, String theirs) {
    return stock ? theirs : ours;
  }

  private String pick(String... choices) {
    return choices[random.nextInt(choices.length)];
  }

  private boolean oneIn(int count) {
    return random.nextInt(count) == 0;
  }
}
