package org.freshet.tools.io;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;

/** The bytes of a file, buffered, and unpacked if it is gzipped, whatever its name. */
public final class Input extends BufferedInputStream {
  private static final int BUFFER_BYTES = 1 << 16;
  private static final byte[] GZIP_MAGIC = {0x1f, (byte) 0x8b, 8};

  private final FileChannel channel;

  private Input(FileChannel channel, InputStream bytes) {
    super(bytes, BUFFER_BYTES);
    this.channel = channel;
  }

  /** Opens a file. */
  public static Input open(Path file) throws IOException {
    boolean gzipped = isGzipped(file);
    FileChannel channel = FileChannel.open(file);
    try {
      InputStream bytes = Channels.newInputStream(channel);
      return new Input(channel, gzipped ? new Unpacked(file, bytes) : bytes);
    } catch (IOException e) {
      channel.close();
      throw damaged(file, e);
    }
  }

  /** Whether a file starts as gzip does. */
  public static boolean isGzipped(Path file) throws IOException {
    try (FileChannel channel = FileChannel.open(file)) {
      byte[] start = new byte[GZIP_MAGIC.length];
      channel.read(ByteBuffer.wrap(start));
      return Arrays.equals(start, GZIP_MAGIC);
    }
  }

  /** The share of the file that has been read, from 0 to 1. */
  public double progress() throws IOException {
    return (double) channel.position() / Math.max(1, channel.size());
  }

  private static IOException damaged(Path file, IOException cause) {
    return new IOException(file + " is damaged or cut short: " + cause.getMessage(), cause);
  }

  /** Names the file in zlib's errors. The buffer above it reads only by the array. */
  private static final class Unpacked extends FilterInputStream {
    private final Path file;

    Unpacked(Path file, InputStream packed) throws IOException {
      super(new GZIPInputStream(packed, BUFFER_BYTES));
      this.file = file;
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
      try {
        return in.read(bytes, offset, length);
      } catch (ZipException | EOFException e) {
        throw damaged(file, e);
      }
    }
  }
}
