package org.freshet.simd;

import java.io.IOException;
import java.io.InputStream;

/** Loads the kernels afresh, because their width is fixed when their class is initialized. */
final class IsolatedKernels extends ClassLoader {
  private IsolatedKernels() {
    super(Kernels.class.getClassLoader());
  }

  /**
   * The kernels of a kind that a JVM started with this value of the width property would choose.
   */
  static <T> T withBits(Class<T> kind, int bits) throws ReflectiveOperationException {
    String before = System.setProperty(KernelChoice.BITS_PROPERTY, Integer.toString(bits));
    try {
      Class<?> choice = new IsolatedKernels().loadClass(Choice.class.getName());
      return kind.cast(choice.getMethod("best", Class.class).invoke(null, kind));
    } finally {
      if (before == null) {
        System.clearProperty(KernelChoice.BITS_PROPERTY);
      } else {
        System.setProperty(KernelChoice.BITS_PROPERTY, before);
      }
    }
  }

  /** Reaches the package-private choice from inside the new loader. */
  public static final class Choice {
    public static Object best(Class<?> kind) {
      return kind == Kernels.class ? KernelChoice.BEST : KernelChoice.BEST_FOR_SIGNS;
    }
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    if (!name.startsWith(Kernels.class.getPackageName())
        || name.equals(Kernels.class.getName())
        || name.equals(SignKernels.class.getName())) {
      return super.loadClass(name, resolve);
    }
    Class<?> loaded = findLoadedClass(name);
    if (loaded != null) {
      return loaded;
    }
    try (InputStream in = getResourceAsStream(name.replace('.', '/') + ".class")) {
      byte[] bytes = in.readAllBytes();
      return defineClass(name, bytes, 0, bytes.length);
    } catch (IOException e) {
      throw new ClassNotFoundException(name, e);
    }
  }
}
