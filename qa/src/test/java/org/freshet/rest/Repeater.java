package org.freshet.rest;

import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Repeats a step on a thread of its own until it is closed, which throws what the step threw. */
final class Repeater implements AutoCloseable {
  interface Step {
    void run() throws Exception;
  }

  private final FutureTask<Void> task;
  private volatile boolean closed;

  Repeater(Duration pause, Step step) {
    task =
        new FutureTask<>(
            () -> {
              do {
                step.run();
                Thread.sleep(pause);
              } while (!closed);
              return null;
            });
    Thread.ofPlatform().daemon().start(task);
  }

  @Override
  public void close() throws ExecutionException, InterruptedException, TimeoutException {
    closed = true;
    task.get(5, TimeUnit.MINUTES);
  }
}
