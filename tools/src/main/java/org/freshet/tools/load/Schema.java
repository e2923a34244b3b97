package org.freshet.tools.load;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumSet;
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
 * says, then what the values show. Each member of an object is a column, named by its path.
 */
final class Schema {
  static final String TIMESTAMP = "@timestamp";
  static final String ID = "_id";

  private static final int MAX_DIMS = 4096;

  private final Roles roles;
  private final Spelling spelling;
  private final Map<String, JsonNode> mapped;
  private final Survey survey;
  private final Claims claims;
  private final Set<String> images = new HashSet<>();
  private final Set<String> guessedVectors;
  private final Map<String, Column> columns = new LinkedHashMap<>();
  private final Set<String> omitted = new HashSet<>();
  private final NewFields newFields;

  /**
   * Surveys the table.
   *
   * @param mapping that of the index, which is empty if there is none yet
   */
  Schema(Table table, Roles roles, Spelling spelling, JsonNode mapping) throws IOException {
    this.roles = roles;
    this.spelling = spelling;
    mapped = Mappings.fields(mapping);
    newFields = new NewFields(mapped);
    Collection<Recipe> recipes = Recipe.allIn(mapping).values();
    roles.images().forEach(name -> images.add(Roles.path(name)));
    roles.videos().forEach(name -> images.add(Roles.path(name)));
    recipes.stream().filter(Recipe::takesImages).forEach(recipe -> images.addAll(recipe.columns()));
    Survey.Hints hints = hints(roles.texts().isEmpty() && images.isEmpty() && recipes.isEmpty());
    survey = Survey.of(table, hints);
    claims = new Claims(roles, survey);
    Map<String, Profile> unclaimed = new LinkedHashMap<>(survey.profiles());
    unclaimed.keySet().removeIf(name -> claims.isExcluded(name) || claims.type(name) != null);
    guessedVectors =
        roles.vectors().isEmpty() ? Guesses.vectors(unclaimed, hints.guess()) : Set.of();
    survey.profiles().values().forEach(this::add);
    claims.unseen().forEach(name -> add(new Profile(name, null, false, false)));
    if (time() != null && (omitted.contains(time()) || !field(time()).equals(TIMESTAMP))) {
      if (names().contains(TIMESTAMP) && !omitted.contains(TIMESTAMP)) {
        throw new IllegalArgumentException("--time would overwrite the column [" + TIMESTAMP + "]");
      }
      if (!mapped.containsKey(TIMESTAMP)) {
        newFields.add(null, TIMESTAMP, Type.DATE);
      }
    }
  }

  Collection<String> names() {
    return survey.profiles().keySet();
  }

  Survey survey() {
    return survey;
  }

  Claims claims() {
    return claims;
  }

  /** By name, all the columns that the survey met. */
  Map<String, Column> columns() {
    return columns;
  }

  /**
   * Whether the documents do not keep a column, though it may be their id or an encoder's input.
   */
  boolean isOmitted(String column) {
    return omitted.contains(column);
  }

  /** Whether nothing has given a column its type: it had no value in the survey, and no field. */
  boolean isUntyped(String name) {
    Column column = columns.get(name);
    return column == null || (column.type() == Type.OTHER && !mapped.containsKey(column.field()));
  }

  /** The definitions of the fields that the index lacks. */
  NewFields newFields() {
    return newFields;
  }

  /** The column of ids, or null. */
  String id() {
    return claims.id();
  }

  /** The column to copy to {@code @timestamp}, or null. */
  String time() {
    return claims.time();
  }

  /**
   * The column for one that is {@link #isUntyped}, from its first value. The node will map it, and
   * would cut a later fraction to fit a field that a whole number has made.
   *
   * @param object the field of the object that holds it, or null
   */
  Column late(String object, String member, Object value) {
    String field = Cells.path(object, member);
    field = Names.find(field, mapped.keySet()).orElse(field);
    JsonNode definition = mapped.get(field);
    Profile profile = new Profile(field, object, false, false);
    profile.add(value, 0);
    Type type = definition == null ? profile.type() : Type.of(definition);
    if (definition == null && !type.isNumber() && type != Type.OBJECT) {
      type = Type.OTHER;
    }
    int dims = definition == null ? 0 : definition.path("dims").asInt();
    Set<DateOrder> orders =
        spelling.dateOrder() == null
            ? EnumSet.allOf(DateOrder.class)
            : Set.of(spelling.dateOrder());
    return new Column(
        field, type, dims, spelling.decimal(), false, Set.of(), orders, spelling.zone());
  }

  private Survey.Hints hints(boolean unencoded) {
    List<String> vectors = new ArrayList<>(roles.vectors().stream().map(Roles::path).toList());
    Set<String> opaque = new HashSet<>(images);
    mapped.forEach(
        (field, definition) -> {
          Type type = Type.of(definition);
          if (type == Type.STREAM_VECTOR && Names.find(field, vectors).isEmpty()) {
            vectors.add(field);
          } else if (type == Type.OTHER || type == Type.FLATTENED || type.isVector()) {
            opaque.add(field);
          }
        });
    roles.types().keySet().stream()
        .filter(name -> roles.types().get(name) == Type.FLATTENED)
        .forEach(name -> opaque.add(Roles.path(name)));
    List<String> excluded = new ArrayList<>(roles.excluded());
    roles.excluded().forEach(list -> excluded.addAll(List.of(list.split(",", -1))));
    return new Survey.Hints(vectors, opaque, Set.copyOf(excluded), unencoded && vectors.isEmpty());
  }

  private String field(String column) {
    return columns.get(column).field();
  }

  private String fieldFor(Profile profile) {
    String name = profile.column();
    String object = profile.object() == null ? null : field(profile.object());
    String own =
        object == null ? claims.spelling(name) : object + name.substring(profile.object().length());
    String field =
        Names.find(object == null ? name : own, mapped.keySet())
            .filter(found -> object == null || found.startsWith(object + "."))
            .orElse(own);
    // Price and price are two columns of a table that has both.
    return names().contains(field) && !field.equals(name) ? (object == null ? name : own) : field;
  }

  private void add(Profile profile) {
    String name = profile.column();
    String field = fieldFor(profile);
    JsonNode definition = mapped.get(field);
    Type type = definition == null ? inferred(name, profile) : Type.of(definition);
    boolean embedded =
        (profile.type() == Type.BINARY || profile.type() == Type.OBJECT)
            && Names.find(name, images).isPresent();
    boolean inObject = profile.object() == null || holdsMembers(profile.object());
    if (embedded || !inObject || name.equals(ID) || claims.isExcluded(name)) {
      omitted.add(name);
      // Only a time is still read by its type.
      type = name.equals(time()) ? Type.DATE : Type.OTHER;
    } else if (definition != null) {
      requireAsked(name, field, type, definition);
    }
    int dims = type == Type.STREAM_VECTOR ? dims(name, profile.vectors(), definition) : 0;
    boolean dated = type == Type.DATE && spelling.dateOrder() == null;
    Set<DateOrder> orders =
        dated
            ? profile.dateOrders()
            : spelling.dateOrder() == null ? Set.of() : Set.of(spelling.dateOrder());
    boolean typed = claims.type(name) != null;
    columns.put(
        name,
        new Column(
            field,
            type,
            dims,
            decimal(type, profile),
            // A field that is a number in spite of the codes that the survey met was meant to be.
            typed || profile.holdsCodes(),
            typed ? null : profile.currencies(),
            orders,
            spelling.zone()));
    if (definition == null && type != Type.OTHER && !omitted.contains(name)) {
      define(profile, columns.get(name));
    }
  }

  private boolean holdsMembers(String column) {
    return !omitted.contains(column) && columns.get(column).type().hasMembers();
  }

  private void define(Profile profile, Column column) {
    String object = profile.object() == null ? null : field(profile.object());
    ObjectNode added = newFields.add(object, column.field(), column.type());
    if (column.type() == Type.TEXT
        && claims.type(profile.column()) == null
        && profile.texts().areShort()) {
      NewFields.addKeywordTo(added);
    }
    if (column.dims() > 0) {
      added.put("dims", column.dims());
    }
    String similarity = similarity(column.type());
    if (similarity != null) {
      added.put("similarity", similarity);
    }
  }

  /** The one that a new field of this type is given, or null. */
  String similarity(Type type) {
    String named = type == Type.STREAM_VECTOR ? survey.similarity() : null;
    return type.isVector() && roles.similarity() != null ? roles.similarity() : named;
  }

  private Type inferred(String name, Profile profile) {
    if (claims.type(name) != null) {
      return claims.type(name);
    }
    if (claims.isText(name)) {
      return Type.TEXT;
    }
    if (claims.isVector(name)) {
      return vectorType(profile);
    }
    if (name.equals(id())) {
      return Type.KEYWORD;
    }
    if (name.equals(time()) || name.equals(TIMESTAMP)) {
      return Type.DATE;
    }
    if (guessedVectors.contains(name)) {
      return vectorType(profile);
    }
    Type type = profile.isEmpty() ? Type.OTHER : profile.type();
    if (type == Type.OBJECT && survey.isOpaque(name)) {
      return Type.FLATTENED;
    }
    if (type == Type.OBJECT && profile.hasSeveralInARow() && holdsVectorBelow(name)) {
      return Type.NESTED;
    }
    // The names of files and folders are matched whole, whatever spaces they have.
    boolean path = claims.isImage(name) || (name.equals(Table.FOLDER) && !images.isEmpty());
    return type == Type.TEXT && path ? Type.KEYWORD : type;
  }

  private static Type vectorType(Profile profile) {
    return profile.vectors().areSparse() ? Type.STREAM_SPARSE_VECTOR : Type.STREAM_VECTOR;
  }

  /** Whether the column's objects hold a vector, of which a plain object could index only one. */
  private boolean holdsVectorBelow(String column) {
    return survey.profiles().values().stream()
        .filter(member -> column.equals(member.object()))
        .anyMatch(
            member ->
                claims.isVector(member.column())
                    || guessedVectors.contains(member.column())
                    || holdsVectorBelow(member.column()));
  }

  /** A field's type cannot change, so an option that asks for another must not pass unnoticed. */
  private void requireAsked(String name, String field, Type type, JsonNode definition) {
    Type asked = name.equals(time()) && claims.type(name) == null ? Type.DATE : claims.type(name);
    String similarity = definition.path("similarity").asText("cosine");
    String wanted = null;
    if (claims.isVector(name) && !type.isVector()) {
      wanted = "a Freshet vector field";
    } else if (asked != null && asked != type) {
      wanted = "of type " + asked;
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

  private static int dims(String name, VectorProfile vectors, JsonNode definition) {
    int dims = vectors.dims();
    if (dims == 0 && (definition == null || vectors.problem() != null)) {
      throw new IllegalArgumentException(
          "column [%s] holds no vector%s"
              .formatted(name, vectors.problem() == null ? "" : "; " + vectors.problem()));
    }
    // A mapping may leave it to the first document.
    int allowed =
        definition == null || !definition.has("dims")
            ? Math.min(dims, MAX_DIMS)
            : definition.get("dims").asInt();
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
    if (!type.isNumber()) {
      return type == Type.STREAM_VECTOR && semicolons ? Decimal.COMMA : null;
    }
    Set<Decimal> elsewhere = EnumSet.noneOf(Decimal.class);
    survey.profiles().values().stream()
        .filter(other -> other.type() == Type.DOUBLE)
        .forEach(other -> elsewhere.addAll(other.decimals()));
    return profile.decimal(elsewhere, semicolons);
  }
}
