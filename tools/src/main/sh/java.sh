# shellcheck shell=bash
# What the launchers of the checkout and of the tools zip share.

readonly JDK=25

fail() {
  echo "freshet: $1" >&2
  exit "${2:-1}"
}

find_jdk() {
  local on_path='' candidate
  if command -v javac >/dev/null; then
    on_path=$(dirname "$(dirname "$(readlink -f "$(command -v javac)")")")
  fi
  for candidate in "${JAVA_HOME:-}" "$on_path" /usr/lib/jvm/* /usr/lib64/jvm/* /usr/java/* \
    /opt/java/* /opt/*jdk* /Library/Java/JavaVirtualMachines/*/Contents/Home \
    "${HOME:-}"/Library/Java/JavaVirtualMachines/*/Contents/Home \
    {/opt/homebrew,/usr/local}/opt/openjdk*/libexec/openjdk.jdk/Contents/Home \
    "${HOME:-}"/.sdkman/candidates/java/* "${HOME:-}"/.jdks/*; do
    if [[ -x $candidate/bin/javac ]] && grep -qs "^JAVA_VERSION=\"${JDK}[.\"]" "$candidate/release"; then
      JAVA_HOME=$(CDPATH='' cd -- "$candidate" && pwd)
      export JAVA_HOME
      return
    fi
  done
  fail "found no JDK $JDK in JAVA_HOME, on PATH or in the usual folders; install one, or set JAVA_HOME to it"
}

# Under an ASCII locale, as in cron or a bare container, Java cannot read an accent in an
# argument or a file name. The two bytes are those of one accented letter.
leave_ascii_locale() {
  if [[ $'\xc3\xa9' == *[![:print:]]* ]]; then
    export LC_ALL=C.UTF-8 2>/dev/null
  fi
}

# Results are JSON, and so UTF-8. Without its two properties, DJL would fetch libraries and report its use.
exec_java() {
  leave_ascii_locale
  exec "$JAVA_HOME/bin/java" -XX:MaxRAMPercentage=50 --enable-native-access=ALL-UNNAMED \
    -Dstdout.encoding=UTF-8 -Dai.djl.offline=true -DOPT_OUT_TRACKING=true -Djava.awt.headless=true "$@"
}
