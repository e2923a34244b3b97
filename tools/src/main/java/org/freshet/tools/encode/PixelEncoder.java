package org.freshet.tools.encode;

import java.awt.image.BufferedImage;
import org.freshet.tools.image.Images;

/** An image as its own pixels at 16 by 16, which finds copies and like shapes without a model. */
final class PixelEncoder implements ImageEncoder {
  private static final int SIDE = 16;
  private static final int CHANNELS = 3;

  /** What is left of the mean's distance from grey, so that a blank image is not a zero vector. */
  private static final float BRIGHTNESS = 0.1f;

  @Override
  public int dims() {
    return CHANNELS * SIDE * SIDE;
  }

  @Override
  public float[] encode(BufferedImage image) {
    float[] pixels = Images.planes(image, CHANNELS, SIDE, SIDE);
    float mean = 0;
    for (float pixel : pixels) {
      mean += pixel / pixels.length;
    }
    // Without their means, images are not all alike for sharing a bright background.
    for (int i = 0; i < pixels.length; i++) {
      pixels[i] += BRIGHTNESS * (mean - 0.5f) - mean;
    }
    return pixels;
  }
}
