package org.freshet.tools.table;

import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.file.Path;
import java.sql.Array;
import java.sql.Blob;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Struct;
import java.sql.Timestamp;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.lucene.util.IOUtils;
import org.duckdb.DuckDBConnection;
import org.duckdb.DuckDBDriver;
import org.duckdb.DuckDBStruct;

/** The rows of a Parquet file, streamed by DuckDB. */
final class ParquetRows implements Rows {
  /** A double holds every integer of this many digits. */
  private static final int EXACT_DIGITS = 15;

  private final Path file;
  private final Unzipped unzipped;
  private final List<String> columns = new ArrayList<>();
  private final List<Cell> cells = new ArrayList<>();
  private final List<Connection> duplicates = new ArrayList<>();
  private Connection database;
  private ResultSet results;
  private long total;
  private long count;

  /** Reads one column's value in the current row. */
  @FunctionalInterface
  private interface Cell {
    Object read() throws SQLException;
  }

  private ParquetRows(Path file) throws IOException {
    this.file = file;
    unzipped = Unzipped.of(file);
  }

  static Rows open(Path file) throws IOException {
    ParquetRows rows = new ParquetRows(file);
    try {
      rows.query();
      return rows;
    } catch (SQLException e) {
      IOUtils.closeWhileHandlingException(rows);
      throw rows.unreadable(e);
    }
  }

  @Override
  public Row next() throws IOException {
    try {
      if (!results.next()) {
        if (count < total) {
          throw new SQLException("it ends after " + count + " of its " + total + " rows");
        }
        return null;
      }
      Map<String, Object> values = new LinkedHashMap<>();
      for (int i = 0; i < columns.size(); i++) {
        Object value = cells.get(i).read();
        if (value != null) {
          values.put(columns.get(i), value);
        }
      }
      return new Row(++count, values);
    } catch (SQLException e) {
      throw unreadable(e);
    }
  }

  @Override
  public double progress() {
    return (double) count / Math.max(1, total);
  }

  @Override
  public List<String> columns() {
    return columns;
  }

  @Override
  public void close() throws IOException {
    try (unzipped) {
      for (Connection duplicate : duplicates) {
        duplicate.close();
      }
      if (database != null) {
        database.close();
      }
    } catch (SQLException e) {
      throw unreadable(e);
    }
  }

  private void query() throws SQLException {
    Properties settings = new Properties();
    settings.setProperty(DuckDBDriver.JDBC_STREAM_RESULTS, "true");
    // More threads would read ahead of the node, and hold what they have read.
    settings.setProperty("threads", "1");
    // DuckDB would otherwise download extensions as it sees fit.
    settings.setProperty("autoinstall_known_extensions", "false");
    settings.setProperty("autoload_known_extensions", "false");
    database = new DuckDBDriver().connect("jdbc:duckdb:", settings);
    // The name is a string in SQL, and a glob.
    String name =
        unzipped
            .path()
            .toAbsolutePath()
            .toString()
            .replace("'", "''")
            .replaceAll("[*?\\[]", "[$0]");
    String from = " FROM read_parquet('" + name + "', hive_partitioning = false)";
    try (ResultSet counted = database.createStatement().executeQuery("SELECT count(*)" + from)) {
      counted.next();
      total = counted.getLong(1);
    }
    List<String> selected = new ArrayList<>();
    try (ResultSet described = database.createStatement().executeQuery("DESCRIBE" + from)) {
      while (described.next()) {
        columns.add(described.getString("column_name"));
        selected.add(select("#" + columns.size(), described.getString("column_type"), from));
      }
    }
    results =
        database.createStatement().executeQuery("SELECT " + String.join(", ", selected) + from);
  }

  /** Adds the reader of a column, and returns what it needs from the query of the rows. */
  private String select(String column, String type, String from) throws SQLException {
    int position = columns.size();
    if (type.matches("(FLOAT|DOUBLE)\\[\\d*]")) {
      // A connection streams one result at a time.
      Connection own = database.unwrap(DuckDBConnection.class).duplicate();
      duplicates.add(own);
      cells.add(ParquetNumbers.query(own, column, type.startsWith("DOUBLE"), from)::next);
      return "NULL";
    }
    // As a Timestamp, a time without a zone would pass through this machine's zone.
    boolean localTime = type.matches("TIMESTAMP(_\\w+)?");
    cells.add(
        () ->
            plain(
                localTime
                    ? results.getObject(position, LocalDateTime.class)
                    : results.getObject(position)));
    return column;
  }

  /** Dates and times without a zone become their ISO text, as they would be in a CSV file. */
  private static Object plain(Object value) throws SQLException {
    return switch (value) {
      case null -> null;
      case Boolean _, Double _, String _, byte[] _ -> value;
      // By its digits, or 0.1 would become 0.10000000149.
      case Float number -> Double.valueOf(number.toString());
      // Databases keep long ids as decimals, which a double would round.
      case BigDecimal number when number.scale() <= 0 -> plain(number.toBigIntegerExact());
      case BigDecimal number when number.precision() - number.scale() > EXACT_DIGITS ->
          number.stripTrailingZeros().toPlainString();
      case BigDecimal number -> number.doubleValue();
      case BigInteger number when number.bitLength() >= Long.SIZE -> number.toString();
      case Number number -> number.longValue();
      case OffsetDateTime time -> time.toInstant();
      case Timestamp time -> time.toLocalDateTime().toString();
      case Blob blob -> blob.getBytes(1, (int) blob.length());
      case Array array -> list((Object[]) array.getArray());
      case Struct struct -> plain(((DuckDBStruct) struct).getMap());
      case Map<?, ?> map -> {
        Map<String, Object> members = new LinkedHashMap<>();
        for (Map.Entry<?, ?> member : map.entrySet()) {
          members.put(String.valueOf(member.getKey()), plain(member.getValue()));
        }
        yield members;
      }
      default -> value.toString();
    };
  }

  private static Object list(Object[] items) throws SQLException {
    float[] floats = new float[items.length];
    int count = 0;
    while (count < items.length && items[count] instanceof Float number) {
      floats[count++] = number;
    }
    if (count == items.length && count > 0) {
      return floats;
    }
    List<Object> list = new ArrayList<>(items.length);
    for (Object item : items) {
      list.add(plain(item));
    }
    return list;
  }

  private IOException unreadable(SQLException cause) {
    String reason = String.valueOf(cause.getMessage()).lines().findFirst().orElse("");
    return new IOException(file + " cannot be read as Parquet: " + reason, cause);
  }
}
