package org.freshet.tools.train;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import java.nio.FloatBuffer;
import java.util.Arrays;
import java.util.Random;
import org.freshet.tools.data.FashionMnist.Photo;
import org.freshet.tools.image.Images;

/**
 * Collects images as ink, each with random changes that leave what it shows. White is zero, like
 * the convolutions' padding, since that is the usual background.
 */
final class Batch {
  /** The most by which a distortion shifts an image, as a share of its side. */
  private static final float SHIFT = 0.07f;

  private static final float ZOOM = 0.12f;
  private static final float DARKENING = 0.35f;
  private static final float CONTRAST = 0.5f;

  /** The most that a blot covers, as a share of the area. */
  private static final float BLOT = 0.3f;

  private final int channels;
  private final int side;
  private final Random random;
  private final FloatBuffer ink;

  Batch(int capacity, int channels, int side, Random random) {
    this.channels = channels;
    this.side = side;
    this.random = random;
    this.ink = FloatBuffer.allocate(capacity * channels * side * side);
  }

  void add(Photo photo) {
    ink.put(inkOf(photo));
  }

  /** Adds it moved by a pixel, and perhaps mirrored. */
  void addNudged(Photo photo) {
    ink.put(moved(inkOf(photo), 1, 1, random.nextInt(3) - 1, random.nextInt(3) - 1));
  }

  /** Adds it moved, stretched, in other shades and under a blot. */
  void addDistorted(Photo photo) {
    float zoom = 1 + upTo(ZOOM);
    float[] planes =
        moved(
            inkOf(photo),
            zoom * (1 + upTo(ZOOM / 2)),
            zoom,
            upTo(SHIFT * side),
            upTo(SHIFT * side));
    float darkness = 1 + upTo(DARKENING);
    float curve = upTo(CONTRAST);
    for (int i = 0; i < planes.length; i++) {
      planes[i] = Math.min(1, darkness * planes[i] * (1 + curve * (1 - planes[i])));
    }
    blot(planes);
    ink.put(planes);
  }

  /** The images, once it is full. */
  NDArray toArray(NDManager memory) {
    return memory.create(ink.array(), new Shape(ink.capacity())).reshape(-1, channels, side, side);
  }

  private float[] inkOf(Photo photo) {
    float[] planes = Images.planes(photo.image(), channels, side, side);
    for (int i = 0; i < planes.length; i++) {
      planes[i] = 1 - planes[i];
    }
    return planes;
  }

  private float[] moved(float[] planes, float scaleX, float scaleY, float shiftX, float shiftY) {
    float mirror = random.nextBoolean() ? -1 : 1;
    float middle = (side - 1) / 2f;
    float[] moved = new float[planes.length];
    for (int i = 0; i < moved.length; i++) {
      int row = i / side;
      float x = middle + mirror * scaleX * (i % side - middle) + shiftX;
      float y = middle + scaleY * (row % side - middle) + shiftY;
      moved[i] = between(planes, row / side, x, y);
    }
    return moved;
  }

  private float between(float[] planes, int channel, float x, float y) {
    int left = (int) Math.floor(x);
    int top = (int) Math.floor(y);
    float sum = 0;
    for (int row = Math.max(0, top); row <= Math.min(side - 1, top + 1); row++) {
      for (int column = Math.max(0, left); column <= Math.min(side - 1, left + 1); column++) {
        float weight = (1 - Math.abs(x - column)) * (1 - Math.abs(y - row));
        sum += weight * planes[(channel * side + row) * side + column];
      }
    }
    return sum;
  }

  private void blot(float[] planes) {
    int width = (int) (side * Math.sqrt(random.nextFloat(BLOT)));
    int left = random.nextInt(side) - width / 2;
    int top = random.nextInt(side) - width / 2;
    float shade = random.nextFloat();
    for (int row = 0; row < channels * side; row++) {
      if (row % side >= top && row % side < top + width) {
        Arrays.fill(
            planes,
            row * side + Math.max(0, left),
            row * side + Math.min(side, left + width),
            shade);
      }
    }
  }

  private float upTo(float most) {
    return random.nextFloat(-most, most);
  }
}
