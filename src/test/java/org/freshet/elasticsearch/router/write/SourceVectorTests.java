package org.freshet.elasticsearch.router.write;

import java.util.List;
import org.elasticsearch.common.bytes.BytesArray;
import org.elasticsearch.test.ESTestCase;
import org.elasticsearch.xcontent.XContentType;

/** The ways in which a source can hold a vector, or fail to. */
public class SourceVectorTests extends ESTestCase {
  public void testEveryFormThatTheMapperTakesIsRead() {
    for (String source :
        List.of(
            "{'a': {'b': {'v': [1, 2.5]}}}",
            "{'a.b.v': [1, 2.5]}",
            "{'a.': {'b.v..': [1, 2.5]}}",
            "{'v': [9, 9], 'ab': {'v': 1}, 'a': {'x': [[]], 'b.v': [1, 2.5]}}",
            "{'a': [null, {'b': {'v': null}}, {'b': [{'v': [1, 2.5]}]}]}",
            "{'a.b': {'v': 'P4AAAEAgAAA='}}",
            "{'a.b': {'v': 'P4BAIA=='}}")) {
      assertArrayEquals(source, new float[] {1, 2.5f}, read(source), 0);
    }
  }

  public void testAnythingElseHasNoVector() {
    for (String value :
        List.of("null", "[]", "[1]", "[1, 2, 3]", "[1, '2']", "'!'", "'AAAA'", "{}", "1", "[1, ")) {
      assertNull(value, read("{'a.b.v': " + value + "}"));
    }
    for (String source : List.of("", "{}", "[", "{'a': [", "{'a': 1}", "nonsense")) {
      assertNull(source, read(source));
    }
  }

  private static float[] read(String source) {
    return SourceVector.of(
        new BytesArray(source.replace('\'', '"')), XContentType.JSON, "a.b.v", 2);
  }
}
