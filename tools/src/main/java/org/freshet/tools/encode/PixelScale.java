package org.freshet.tools.encode;

/** The range of pixel values that a network was trained on, which its file does not state. */
public enum PixelScale {
  /** From 0 to 1. */
  UNIT,
  /** From -1 to 1. */
  SIGNED,
  /** From 0 to 255. */
  BYTE,
  /** Standardized by ImageNet's means and deviations, as torchvision's models expect. */
  IMAGENET;

  private static final float[] MEANS = {0.485f, 0.456f, 0.406f};
  private static final float[] DEVIATIONS = {0.229f, 0.224f, 0.225f};

  float apply(float unit, int channel) {
    return switch (this) {
      case UNIT -> unit;
      case SIGNED -> 2 * unit - 1;
      case BYTE -> 255 * unit;
      case IMAGENET -> (unit - MEANS[channel]) / DEVIATIONS[channel];
    };
  }
}
