package org.freshet.tools.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import org.junit.Test;

/** The fields that the loader makes of lists, objects and titles answer searches on a real node. */
public class LoadedFieldsTests extends CommandTestCase {
  @Test
  public void eachValueCanBeFound() throws IOException {
    loadRows(
        "{'id':'a','title':'Red city bike','refs':[9007199254740993,5],'o':{'stars':4},'v':[1,2,3]}",
        "{'id':'b','title':'Wool coat','refs':[9007199254740992],'o':{'stars':4.5},'v':[4,5,6]}");
    assertThat(found("{'match': {'title': 'bike'}}")).containsExactly("a");
    assertThat(found("{'term': {'title.keyword': 'Wool coat'}}")).containsExactly("b");
    assertThat(found("{'term': {'refs': 9007199254740993}}")).containsExactly("a");
    assertThat(found("{'range': {'o.stars': {'gt': 4.2}}}")).containsExactly("b");
  }

  @Test
  public void vectorsWithinObjectsAndLists() throws IOException {
    loadRows(
        "{'id':'a','body':{'data':[{'embedding':[1,0]}]},'chunks':[{'v':[1,0]},{'v':[0,1]}]}",
        "{'id':'b','body':{'data':[{'embedding':[0,1]}]},'chunks':[{'v':[1,1]}]}");
    loadRows("{'id':'c','chunks':[{'v':[-1,0],'page':7}]}");
    assertThat(search(0, "--field=body.data.embedding", "--vector=0,1", "-k1"))
        .contains("\"_id\":\"b\"");
    assertThat(search(0, "--field=chunks.v", "--vector=0,1", "-k1")).contains("\"_id\":\"a\"");
    assertThat(found("{'nested': {'path': 'chunks', 'query': {'term': {'chunks.page': 7}}}}"))
        .containsExactly("c");
  }

  @Test
  public void sparseVectorsFromPostgres() throws IOException {
    load(0, file("items", "a\t{1:1,3:2}/5\nb\t{2:1}/5\n"), "--columns=id,v", "--id=id");
    assertThat(search(0, "--vector={\"3\": 1}", "-k1")).contains("\"_id\":\"a\"");
  }

  private void loadRows(String... rows) throws IOException {
    load(0, file("rows.jsonl", body(String.join("\n", rows))), "--id=id");
  }

  private static List<String> found(String query) throws IOException {
    return client().post("/test/_search", body("{'query': %s}", query)).findValuesAsText("_id");
  }
}
