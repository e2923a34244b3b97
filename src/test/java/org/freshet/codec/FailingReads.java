package org.freshet.codec;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import org.apache.lucene.store.BufferedIndexInput;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FilterDirectory;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexInput;

/** A directory in which one open or read of a vector file fails, as on a disk with a hiccup. */
final class FailingReads extends FilterDirectory {
  private int stepsLeft = -1;
  private int openFiles;

  FailingReads(Directory in) {
    super(in);
  }

  /** Has the open or read with this number fail, counted from now and from 1. */
  void failAt(int step) {
    stepsLeft = step;
  }

  boolean hasFailed() {
    return stepsLeft <= 0;
  }

  int openFiles() {
    return openFiles;
  }

  private void step(String name) throws IOException {
    if (--stepsLeft == 0) {
      throw new FileSystemException(name, null, "Input/output error");
    }
  }

  @Override
  public IndexInput openInput(String name, IOContext context) throws IOException {
    if (!name.matches(".*\\.ve[a-z]+")) {
      return in.openInput(name, context);
    }
    step(name);
    IndexInput file = in.openInput(name, context);
    openFiles++;
    return new BufferedIndexInput(name, context) {
      @Override
      protected void readInternal(ByteBuffer buffer) throws IOException {
        step(name);
        byte[] bytes = new byte[buffer.remaining()];
        file.seek(getFilePointer());
        file.readBytes(bytes, 0, bytes.length);
        buffer.put(bytes);
      }

      @Override
      protected void seekInternal(long position) {}

      @Override
      public long length() {
        return file.length();
      }

      @Override
      public void close() throws IOException {
        openFiles--;
        file.close();
      }
    };
  }
}
