package org.freshet.elasticsearch.common.job;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.elasticsearch.ElasticsearchSecurityException;
import org.elasticsearch.common.Strings;
import org.elasticsearch.common.util.concurrent.ThreadContext;
import org.elasticsearch.common.xcontent.XContentHelper;
import org.elasticsearch.common.xcontent.support.XContentMapValues;
import org.elasticsearch.rest.RestStatus;
import org.elasticsearch.search.internal.ReaderContext;
import org.elasticsearch.xcontent.ToXContentObject;
import org.elasticsearch.xcontent.json.JsonXContent;

/**
 * Ties a job's point in time to the user who opened it. Elasticsearch lets anyone search it who has
 * its id and may read its indices. The first step marks it on each shard, before any reply has
 * given the id away, so nothing in a cursor has to be trusted.
 */
final class Owner {
  private static final String KEY = "freshet.owner";

  /** Where security keeps the caller. Its class is out of reach, but writes itself as JSON. */
  private static final String AUTHENTICATION = "_xpack_security_authentication";

  private Owner() {}

  /** Throws unless the point in time is the caller's, or nobody's yet. */
  static void claim(ReaderContext pointInTime, ThreadContext thread) {
    List<Object> caller = caller(thread);
    Object owner;
    synchronized (pointInTime) {
      if (pointInTime.getFromContext(KEY) == null) {
        pointInTime.putInContext(KEY, caller);
      }
      owner = pointInTime.getFromContext(KEY);
    }
    if (!owner.equals(caller)) {
      throw new ElasticsearchSecurityException(
          "the [cursor] is that of another user's join", RestStatus.FORBIDDEN);
    }
  }

  /** As for a scroll: a name in a realm, or one API key. Empty without security. */
  private static List<Object> caller(ThreadContext thread) {
    Object authentication = thread.getTransient(AUTHENTICATION);
    if (authentication == null) {
      return List.of();
    }
    Map<String, Object> members =
        XContentHelper.convertToMap(
            JsonXContent.jsonXContent, Strings.toString((ToXContentObject) authentication), false);
    Objects.requireNonNull(members.get("username"), "security has not named the caller");
    return Stream.of("username", "lookup_realm.type", "lookup_realm.name", "api_key.id")
        .<Object>map(path -> String.valueOf(XContentMapValues.extractValue(path, members)))
        .toList();
  }
}
