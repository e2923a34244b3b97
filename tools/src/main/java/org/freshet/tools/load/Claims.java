package org.freshet.tools.load;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.freshet.tools.table.Names;

/** The columns that the user's options name, as the table spells them. */
final class Claims {
  private final Survey survey;
  private final Map<String, String> spelled = new HashMap<>();
  private final Map<String, Type> types = new HashMap<>();
  private final Set<String> texts = new HashSet<>();
  private final Set<String> images = new HashSet<>();
  private final Set<String> vectors = new HashSet<>();
  private final Set<String> excluded = new HashSet<>();
  private final List<String> unseen = new ArrayList<>();
  private final String id;
  private final String time;

  Claims(Roles roles, Survey survey) {
    this.survey = survey;
    roles.types().forEach((name, type) -> types.put(claimOrAwait("--type", name), type));
    roles.vectors().forEach(name -> vectors.add(claim("--vector", name)));
    roles.images().forEach(name -> images.add(claim("--image", name)));
    roles.videos().forEach(name -> images.add(claim("--video", name)));
    for (String text : roles.texts()) {
      parts(text, "+").forEach(name -> texts.add(claim("--text", name)));
    }
    boolean ownIds = names().contains(Schema.ID);
    id = roles.id() != null ? claim("--id", roles.id()) : ownIds ? Schema.ID : null;
    time = roles.time() != null ? claim("--time", roles.time()) : null;
    for (String list : roles.excluded()) {
      parts(list, ",").forEach(name -> excluded.add(claimOrAwait("--exclude", name)));
    }
    for (String vector : vectors) {
      if (isExcluded(vector)) {
        throw new IllegalArgumentException("--exclude leaves out the --vector [" + vector + "]");
      }
    }
  }

  /** The column that a name stands for, which may say [0] where its path goes through a list. */
  static Optional<String> find(String name, Collection<String> columns) {
    return Names.find(name, columns).or(() -> Names.find(Roles.path(name), columns));
  }

  /** The names in an option, where a mark joins columns unless one has it in its name. */
  List<String> parts(String option, String mark) {
    return find(option, names()).isPresent()
        ? List.of(option)
        : List.of(option.split(Pattern.quote(mark), -1));
  }

  /** The column of ids, or null. */
  String id() {
    return id;
  }

  /** The column to copy to {@code @timestamp}, or null. */
  String time() {
    return time;
  }

  /** The type that {@code --type} gives a column, or null. */
  Type type(String column) {
    return types.get(column);
  }

  boolean isText(String column) {
    return texts.contains(column);
  }

  /** Whether it holds images, or videos of them. */
  boolean isImage(String column) {
    return images.contains(column);
  }

  boolean isVector(String column) {
    return vectors.contains(column);
  }

  /** Whether it, or an object that holds it, is left out. */
  boolean isExcluded(String column) {
    Profile profile = survey.profiles().get(column);
    return excluded.contains(column)
        || (profile != null && profile.object() != null && isExcluded(profile.object()));
  }

  /** The user's spelling of a column, which a new field takes. */
  String spelling(String column) {
    return spelled.getOrDefault(column, column);
  }

  /** The columns that options name and that may yet come up beyond the survey. */
  List<String> unseen() {
    return unseen;
  }

  private Collection<String> names() {
    return survey.profiles().keySet();
  }

  private String claim(String option, String name) {
    Optional<String> exact = Names.find(name, names());
    exact.ifPresent(column -> spelled.putIfAbsent(column, name));
    return find(name, names()).orElseGet(() -> Names.require(option, name, names()));
  }

  private String claimOrAwait(String option, String name) {
    if (survey.isComplete() || find(name, names()).isPresent()) {
      return claim(option, name);
    }
    unseen.add(Roles.path(name));
    return unseen.getLast();
  }
}
