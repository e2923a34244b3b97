package org.freshet.stage.lists;

import java.io.IOException;
import java.util.Arrays;
import org.apache.lucene.util.NumericUtils;
import org.freshet.graph.Workers;
import org.freshet.quantize.Floats;

/**
 * Divides centroids into {@link Groups} by k-means under a limit on each group's size. Plain
 * k-means leaves a few huge groups near the mean, which nearly every query would have to open.
 */
final class Grouper {
  private static final int ROUNDS = 2;

  private final Groups groups;

  /** They go on from one call to the next, since the centroids move little. */
  private final float[][] centres;

  /** Starts from some of the centroids. */
  Grouper(Groups groups, float[][] points) {
    this.groups = groups;
    this.centres = new float[groups.count()][];
    Arrays.setAll(centres, group -> points[group * groups.size()].clone());
  }

  /** The group of each centroid. */
  int[] assign(float[][] points, Workers workers) throws IOException {
    int[] groupOf = new int[points.length];
    for (int round = 0; round < ROUNDS && centres.length > 1; round++) {
      int[] room = new int[centres.length];
      Arrays.setAll(room, group -> Math.min(groups.size(), points.length - group * groups.size()));
      int[] sizes = room.clone();
      long[] nearestFirst = new long[points.length];
      workers.forEach(
          0,
          points.length,
          (_, point) -> {
            groupOf[point] = nearestWithRoom(points[point], room);
            float distance = Floats.squareDistance(points[point], centres[groupOf[point]]);
            nearestFirst[point] = ((long) NumericUtils.floatToSortableInt(distance) << 32) | point;
          });
      Arrays.sort(nearestFirst);
      for (long entry : nearestFirst) {
        int point = (int) entry;
        if (room[groupOf[point]] == 0) {
          workers.checkAborted().run();
          groupOf[point] = nearestWithRoom(points[point], room);
        }
        room[groupOf[point]]--;
      }
      Arrays.stream(centres).forEach(centre -> Arrays.fill(centre, 0));
      for (int point = 0; point < points.length; point++) {
        float[] centre = centres[groupOf[point]];
        float weight = 1f / sizes[groupOf[point]];
        for (int dim = 0; dim < centre.length; dim++) {
          centre[dim] += weight * points[point][dim];
        }
      }
    }
    return groupOf;
  }

  private int nearestWithRoom(float[] point, int[] room) {
    int nearest = -1;
    float least = Float.POSITIVE_INFINITY;
    for (int group = 0; group < centres.length; group++) {
      if (room[group] > 0) {
        float distance = Floats.squareDistance(point, centres[group]);
        if (nearest < 0 || distance < least) {
          nearest = group;
          least = distance;
        }
      }
    }
    return nearest;
  }

  /** The means of the groups as they were last assigned. Not to be changed. */
  float[][] centres() {
    return centres;
  }
}
