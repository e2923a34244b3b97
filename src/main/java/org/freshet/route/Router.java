package org.freshet.route;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.freshet.Internal;

/** Divides the vectors of a space into parts of about one size, with neighbours mostly together. */
@Internal
public final class Router {
  private final Space space;
  private final Layout layout;
  private final Spread spread;
  private final Census census;

  /** The size of the sample, and each part's share of it. */
  record Census(int size, List<Float> shares) {}

  Router(Space space, Layout layout, Spread spread, Census census) {
    this.space = space;
    this.layout = layout;
    this.spread = spread;
    this.census = census;
  }

  public int dims() {
    return layout.leaves().dims();
  }

  public int leaves() {
    return layout.leaves().count();
  }

  public int parts() {
    return layout.parts();
  }

  public int sampleSize() {
    return census.size;
  }

  /** The share of the sample that belongs to a part. */
  public double share(int part) {
    return census.shares.get(part);
  }

  /**
   * The part of a vector.
   *
   * @param vector null, or one that has no place in the space, goes to any part
   * @param hash chooses where several parts would do
   */
  public int partOf(float[] vector, int hash) {
    float[] point = pointOf(vector);
    return point == null
        ? Math.floorMod(hash, parts())
        : layout.partOf(Leaves.nearest(layout.leaves().distancesFrom(point)), hash);
  }

  /** Where the neighbours of a vector lie. Absent if they may be in any part. */
  public Optional<Outlook> outlook(float[] vector) {
    return Optional.ofNullable(space == Space.INNER_PRODUCT ? null : pointOf(vector))
        .map(point -> new Bearings(layout, point))
        .filter(Bearings::areInRange)
        .map(bearings -> new Outlook(space, bearings, spread, Space.length(vector)));
  }

  private float[] pointOf(float[] vector) {
    return vector == null || vector.length != dims() ? null : space.pointOf(vector);
  }

  /** The form in which it is stored, which every later release has to read. */
  public byte[] toBytes() {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (DataOutputStream out = new DataOutputStream(bytes)) {
      out.writeByte(space.code);
      layout.writeTo(out);
      spread.writeTo(out);
      out.writeInt(census.size);
      out.writeFloat(0); // Unused.
      for (float share : census.shares) {
        out.writeFloat(share);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  /** Reads what {@link #toBytes} wrote. */
  public static Router fromBytes(byte[] bytes) {
    ByteBuffer in = ByteBuffer.wrap(bytes);
    byte code = in.get();
    Space space =
        Arrays.stream(Space.values()).filter(each -> each.code == code).findAny().orElseThrow();
    Layout layout = Layout.read(in);
    Spread spread = Spread.read(in);
    int size = in.getInt();
    in.getFloat(); // Unused.
    Census census = new Census(size, Stream.generate(in::getFloat).limit(layout.parts()).toList());
    return new Router(space, layout, spread, census);
  }
}
