package org.freshet.codec;

import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FilterDirectory;
import org.apache.lucene.util.WeakIdentityMap;
import org.freshet.Internal;
import org.freshet.stage.Plan;

/**
 * Counts what the searches and merges of one index do, for as long as its {@link Directory} is in
 * use. Safe for many threads.
 */
@Internal
public final class Activity {
  /** What is counted. */
  public enum Counter {
    SEARCHES,
    SEARCH_NANOS,
    /** Distances that were measured on codes. */
    SCORED,
    /** Vectors that were given their final score. */
    RESCORED,
    /** Queries that asked each segment by itself. */
    SEGMENT_BY_SEGMENT,
    TIMEOUTS,
    /** The time that merges waited for their {@link MergeBudget}. */
    WAITED_NANOS,
    /** Stages that got a leaner index than was asked for, to fit that budget. */
    LEANER_TYPES
  }

  private static final WeakIdentityMap<Directory, Activity> BY_INDEX =
      WeakIdentityMap.newConcurrentHashMap(false);

  private final Map<Counter, LongAdder> counters = adders(Counter.class);
  private final Map<Plan, LongAdder> plans = adders(Plan.class);

  /** A query hands the same array to each segment, so that stands for the query. */
  private final WeakIdentityMap<Object, Boolean> segmentQueries =
      WeakIdentityMap.newConcurrentHashMap();

  private Activity() {}

  /** That of the index in a directory. */
  public static Activity of(Directory index) {
    Directory key = FilterDirectory.unwrap(index);
    Activity known = BY_INDEX.get(key);
    return known == null ? start(key) : known;
  }

  /** That of the index which a reader shows. For a reader of several, the counts go nowhere. */
  public static Activity of(IndexReader reader) {
    return reader instanceof DirectoryReader index ? of(index.directory()) : new Activity();
  }

  private static synchronized Activity start(Directory index) {
    if (!BY_INDEX.containsKey(index)) {
      BY_INDEX.put(index, new Activity());
    }
    return BY_INDEX.get(index);
  }

  private static <K extends Enum<K>> Map<K, LongAdder> adders(Class<K> keys) {
    Map<K, LongAdder> adders = new EnumMap<>(keys);
    EnumSet.allOf(keys).forEach(key -> adders.put(key, new LongAdder()));
    return adders;
  }

  public void add(Counter counter, long amount) {
    counters.get(counter).add(amount);
  }

  /** Counts the search of one segment. */
  public void add(Plan plan, long scored, long rescored) {
    plans.get(plan).increment();
    add(Counter.SCORED, scored);
    add(Counter.RESCORED, rescored);
  }

  /**
   * Counts a query that asks a segment for the nearest to this array, unless it has asked another.
   */
  void addSegmentQuery(Object vector) {
    if (segmentQueries.put(vector, true) == null) {
      add(Counter.SEGMENT_BY_SEGMENT, 1);
    }
  }

  public long get(Counter counter) {
    return counters.get(counter).sum();
  }

  /** How often a segment was searched in this way. */
  public long get(Plan plan) {
    return plans.get(plan).sum();
  }
}
