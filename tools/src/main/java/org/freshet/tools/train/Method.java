package org.freshet.tools.train;

import java.util.Locale;

/** A way to learn an image encoder. */
public enum Method {
  /** Without labels, by drawing images again from their codes. */
  AUTOENCODER(4096),
  /** Without labels, by telling real images from generated ones. */
  GAN(Discriminator.UNITS),
  /** The same, and by telling the classes of those images that have a label. */
  SEMI_SUPERVISED(Discriminator.UNITS);

  private final int maxDims;

  Method(int maxDims) {
    this.maxDims = maxDims;
  }

  /** The longest vector that it can give. */
  public int maxDims() {
    return maxDims;
  }

  /** As on the command line. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
