package org.freshet.tools.table;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;

/**
 * The numbers of a column of lists, one list after another, from a query of their own. Asked for
 * the lists, DuckDB's driver makes an object of each number in some thousands of rows at once.
 *
 * @param numbers each list's length, or -1 for null, and then its numbers
 * @param doubles whether they are doubles, and not floats
 */
record ParquetNumbers(ResultSet numbers, boolean doubles) {
  static ParquetNumbers query(Connection connection, String column, boolean doubles, String from)
      throws SQLException {
    String list = column + (doubles ? "::DOUBLE[]" : "::FLOAT[]");
    String query =
        "SELECT coalesce(unnest(list_concat([coalesce(len(%s), -1)::FLOAT], %s)), 'NaN'::FLOAT)%s"
            .formatted(list, list, from);
    return new ParquetNumbers(connection.createStatement().executeQuery(query), doubles);
  }

  /** The next row's list, or null if it has none. A missing number is NaN. */
  Object next() throws SQLException {
    int length = (int) advanced().getDouble(1);
    if (length <= 0) {
      return length < 0 ? null : List.of();
    }
    if (doubles) {
      double[] list = new double[length];
      for (int i = 0; i < length; i++) {
        list[i] = advanced().getDouble(1);
      }
      return list;
    }
    float[] list = new float[length];
    for (int i = 0; i < length; i++) {
      list[i] = advanced().getFloat(1);
    }
    return list;
  }

  private ResultSet advanced() throws SQLException {
    if (!numbers.next()) {
      throw new SQLException("a column of lists ends too soon");
    }
    return numbers;
  }
}
