package org.freshet.tools.load;

import java.math.BigDecimal;
import java.util.List;
import java.util.Map;

/**
 * What the user says of a table's columns. Names match whatever their case and punctuation, and
 * {@code a.b} is the member b of the objects in column a.
 *
 * @param id the column of document ids, or null
 * @param time the column to copy to {@code @timestamp}, or null
 * @param vectors columns of vectors, or the common start of columns that hold a dimension each
 * @param texts columns to encode as text; {@code a+b} joins two into one vector
 * @param images columns to encode as images
 * @param types types that replace the inferred ones
 * @param similarity that of new fields of ready-made vectors, or null for the default
 * @param excluded columns that the documents do not keep; {@code a,b} names two
 * @param videos columns whose frames are to be encoded as images
 * @param frameSeconds the time from one such frame to the next, or null for the default
 */
public record Roles(
    String id,
    String time,
    List<String> vectors,
    List<String> texts,
    List<String> images,
    Map<String, Type> types,
    String similarity,
    List<String> excluded,
    List<String> videos,
    BigDecimal frameSeconds) {
  /** Leaves all to inference. */
  public static final Roles INFERRED =
      new Roles(null, null, List.of(), List.of(), List.of(), Map.of(), null);

  /** Keeps every column, and has no videos. */
  public Roles(
      String id,
      String time,
      List<String> vectors,
      List<String> texts,
      List<String> images,
      Map<String, Type> types,
      String similarity) {
    this(id, time, vectors, texts, images, types, similarity, List.of(), List.of(), null);
  }

  /** A name such as {@code data[0].embedding} as a mapping has it, where lists do not show. */
  static String path(String name) {
    return name.replaceAll("\\[0?](?=\\.)", "");
  }
}
