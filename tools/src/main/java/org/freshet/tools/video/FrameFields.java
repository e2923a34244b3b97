package org.freshet.tools.video;

/**
 * Where a document keeps the frames of a video: as nested objects, each with a second and a vector.
 * A search thus finds each video once, by its best frame.
 */
public final class FrameFields {
  /** The member that holds a frame's time from the video's start. */
  public static final String SECOND = "second";

  /** The member that holds a frame's vector. */
  public static final String VECTOR = "vector";

  private static final String SUFFIX = "_frames." + VECTOR;

  private FrameFields() {}

  /** The field of the vectors of a column's videos. */
  public static String vectorOf(String column) {
    return column.replace('.', '_') + SUFFIX;
  }

  /** Whether a field that an encoder fills is one of {@link #vectorOf}. */
  public static boolean isOfFrames(String field) {
    return field.endsWith(SUFFIX);
  }

  /** The nested field around such a field. */
  public static String framesOf(String field) {
    return field.substring(0, field.lastIndexOf('.'));
  }
}
