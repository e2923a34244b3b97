package org.freshet.tools.load;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.freshet.tools.encode.Recipe;
import org.freshet.tools.load.Spelling.DateOrder;
import org.freshet.tools.load.Spelling.Decimal;
import org.freshet.tools.table.Names;
import org.freshet.tools.table.Rows.Typing;
import org.freshet.tools.table.Table;

/**
 * Decides the field that each column fills. The index's mapping comes first, then what the user
 * says, then what the values show.
 */
final class Schema {
  static final String TIMESTAMP = "@timestamp";
  static final String ID = "_id";

  private static final int MAX_DIMS = 4096;

  /** Beside a vector that is known, a shorter list is likelier to be coordinates or sizes. */
  private static final int LEAST_UNASKED_DIMS = 8;

  /** The longest keyword that Lucene takes in any script. */
  private static final int MAX_KEYWORD_CHARS = 8191;

  private final Roles roles;
  private final Spelling spelling;
  private final Map<String, JsonNode> mapped;
  private final Survey survey;

  /** The user's spelling of each column that an option names, which a new field takes. */
  private final Map<String, String> spelled = new HashMap<>();

  private final Map<String, Type> asked = new HashMap<>();
  private final Set<String> vectors = new HashSet<>();
  private final Map<String, Column> columns = new LinkedHashMap<>();
  private final ObjectNode newFields = JsonNodeFactory.instance.objectNode();
  private final String id;
  private final String time;

  /**
   * Surveys the table.
   *
   * @param mapping that of the index, which is empty if there is none yet
   */
  Schema(Table table, Roles roles, Spelling spelling, JsonNode mapping) throws IOException {
    this.roles = roles;
    this.spelling = spelling;
    mapped = Mappings.fields(mapping);
    List<String> known = new ArrayList<>(roles.vectors());
    mapped.forEach(
        (field, definition) -> {
          if (Type.of(definition) == Type.STREAM_VECTOR && Names.find(field, known).isEmpty()) {
            known.add(field);
          }
        });
    boolean guess =
        known.isEmpty()
            && roles.texts().isEmpty()
            && roles.images().isEmpty()
            && Recipe.allIn(mapping).isEmpty();
    survey = Survey.of(table, known, guess);
    roles.types().forEach((name, type) -> asked.put(claim("--type", name), type));
    roles.vectors().forEach(name -> vectors.add(claim("--vector", name)));
    roles.images().forEach(name -> claim("--image", name));
    for (String text : roles.texts()) {
      partsOf(text).forEach(name -> asked.putIfAbsent(claim("--text", name), Type.TEXT));
    }
    id = roles.id() != null ? claim("--id", roles.id()) : names().contains(ID) ? ID : null;
    time = roles.time() != null ? claim("--time", roles.time()) : null;
    for (String name : names()) {
      add(name, guess);
    }
    if (time != null && !columns.get(time).field().equals(TIMESTAMP)) {
      if (names().contains(TIMESTAMP)) {
        throw new IllegalArgumentException("--time would overwrite the column [" + TIMESTAMP + "]");
      }
      if (!mapped.containsKey(TIMESTAMP)) {
        newFields.putObject(TIMESTAMP).put("type", "date");
      }
    }
  }

  Collection<String> names() {
    return survey.profiles().keySet();
  }

  Survey survey() {
    return survey;
  }

  /** By name, all the columns that the survey met. */
  Map<String, Column> columns() {
    return columns;
  }

  /** The definitions of the fields that the index lacks. */
  ObjectNode newFields() {
    return newFields;
  }

  /** The column of ids, or null. */
  String id() {
    return id;
  }

  /** The column to copy to {@code @timestamp}, or null. */
  String time() {
    return time;
  }

  /** The names in a {@code --text}, where a plus joins columns unless one has it in its name. */
  List<String> partsOf(String text) {
    return Names.find(text, names()).isPresent() ? List.of(text) : List.of(text.split("\\+", -1));
  }

  private String claim(String option, String name) {
    String column = Names.require(option, name, names());
    spelled.putIfAbsent(column, name);
    return column;
  }

  private void add(String name, boolean guess) {
    String field = Names.find(name, mapped.keySet()).orElse(spelled.getOrDefault(name, name));
    // Price and price are two columns of a table that has both.
    field = names().contains(field) ? name : field;
    Profile profile = survey.profiles().get(name);
    JsonNode definition = mapped.get(field);
    Type type = definition == null ? inferred(name, profile, guess) : Type.of(definition);
    requireAsked(name, field, type, definition);
    int dims = type == Type.STREAM_VECTOR ? dims(name, profile, definition) : 0;
    boolean dated = type == Type.DATE && spelling.dateOrder() == null;
    Set<DateOrder> orders =
        dated
            ? profile.dateOrders()
            : spelling.dateOrder() == null ? Set.of() : Set.of(spelling.dateOrder());
    // A field that is a number in spite of the codes that the survey met was meant to be one.
    boolean codesAreNumbers = asked.containsKey(name) || profile.holdsCodes();
    columns.put(
        name,
        new Column(
            field, type, dims, decimal(type, profile), codesAreNumbers, orders, spelling.zone()));
    if (definition == null && type != Type.OTHER && !name.equals(ID)) {
      ObjectNode added = newFields.putObject(field).put("type", type.toString());
      if (type == Type.KEYWORD) {
        added.put("ignore_above", MAX_KEYWORD_CHARS);
      } else if (type == Type.STREAM_VECTOR) {
        added.put("dims", dims);
      }
      if (type.isVector() && roles.similarity() != null) {
        added.put("similarity", roles.similarity());
      }
    }
  }

  private Type inferred(String name, Profile profile, boolean guess) {
    if (asked.containsKey(name)) {
      return asked.get(name);
    }
    if (vectors.contains(name)) {
      return profile.type() == Type.OBJECT ? Type.STREAM_SPARSE_VECTOR : Type.STREAM_VECTOR;
    }
    if (name.equals(id)) {
      return Type.KEYWORD;
    }
    if (name.equals(time) || name.equals(TIMESTAMP)) {
      return Type.DATE;
    }
    if (roles.vectors().isEmpty()
        && profile.holdsVectors()
        && (guess || profile.dims() >= LEAST_UNASKED_DIMS)) {
      return Type.STREAM_VECTOR;
    }
    return profile.isEmpty() ? Type.OTHER : profile.type();
  }

  /** A field's type cannot change, so an option that asks for another must not pass unnoticed. */
  private void requireAsked(String name, String field, Type type, JsonNode definition) {
    if (definition == null) {
      return;
    }
    boolean typed = Names.find(name, roles.types().keySet()).isPresent();
    String similarity = definition.path("similarity").asText("cosine");
    String wanted = null;
    if (vectors.contains(name) && !type.isVector()) {
      wanted = "a Freshet vector field";
    } else if ((typed && asked.get(name) != type) || (name.equals(time) && type != Type.DATE)) {
      wanted = "of type " + asked.getOrDefault(name, Type.DATE);
    } else if (type.isVector()
        && roles.similarity() != null
        && !roles.similarity().equals(similarity)) {
      wanted = "compared by " + roles.similarity();
    }
    if (wanted != null) {
      throw new IllegalArgumentException(
          "field [%s] should be %s, but the index has %s; use another index"
              .formatted(field, wanted, definition));
    }
  }

  private static int dims(String name, Profile profile, JsonNode definition) {
    int dims = profile.dims();
    if (dims == 0 && (definition == null || profile.vectorProblem() != null)) {
      throw new IllegalArgumentException(
          "column [%s] holds no vector%s"
              .formatted(
                  name, profile.vectorProblem() == null ? "" : "; " + profile.vectorProblem()));
    }
    int allowed = definition == null ? Math.min(dims, MAX_DIMS) : definition.path("dims").asInt();
    if (dims != 0 && dims != allowed) {
      throw new IllegalArgumentException(
          "column [%s] has vectors of %d dimensions, but its field %s %d"
              .formatted(name, dims, definition == null ? "can have at most" : "has", allowed));
    }
    return allowed;
  }

  private Decimal decimal(Type type, Profile profile) {
    boolean semicolons = survey.typing() == Typing.TEXT_WITH_SEMICOLONS;
    if (spelling.decimal() != null) {
      return spelling.decimal();
    }
    if (type != Type.LONG && type != Type.DOUBLE) {
      return type == Type.STREAM_VECTOR && semicolons ? Decimal.COMMA : null;
    }
    Set<Decimal> elsewhere = EnumSet.noneOf(Decimal.class);
    survey.profiles().values().stream()
        .filter(other -> other.type() == Type.DOUBLE)
        .forEach(other -> elsewhere.addAll(other.decimals()));
    return profile.decimal(elsewhere, semicolons);
  }
}
