package org.freshet.tools.ads;

/** A request that cannot be met, with its HTTP status and a sentence for the page to show. */
final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final int status;

  Refusal(int status, String message) {
    super(message, null, false, false);
    this.status = status;
  }

  static Refusal bad(String message) {
    return new Refusal(400, message);
  }

  static Refusal gone() {
    return new Refusal(404, "That ad is no longer there.");
  }

  int status() {
    return status;
  }
}
