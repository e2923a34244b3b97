package org.freshet.bench.subset;

import java.awt.BasicStroke;
import java.awt.Color;
import java.io.IOException;
import java.nio.file.Path;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.util.List;
import java.util.Locale;
import org.freshet.bench.report.Plot;
import org.freshet.bench.subset.CellRace.Row;
import org.jfree.chart.axis.LogAxis;
import org.jfree.chart.axis.NumberTickUnit;
import org.jfree.chart.plot.XYPlot;
import org.jfree.chart.renderer.xy.XYLineAndShapeRenderer;
import org.jfree.data.xy.XYSeries;
import org.jfree.data.xy.XYSeriesCollection;

/** Throughput against the size of the subset: a colour for each kind, and stock dashed. */
final class SubsetPlot {
  private static final List<Integer> COLOURS =
      List.of(0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00);
  private static final BasicStroke DASHED =
      new BasicStroke(1.6f, BasicStroke.CAP_BUTT, BasicStroke.JOIN_ROUND, 1, new float[] {5, 4}, 0);

  private SubsetPlot() {}

  static void write(String title, List<Row> rows, Path file) throws IOException {
    XYSeriesCollection lines = new XYSeriesCollection();
    XYLineAndShapeRenderer renderer = new XYLineAndShapeRenderer(true, false);
    renderer.setDrawSeriesLineAsPath(true);
    List<String> kinds = rows.stream().map(Row::kind).distinct().toList();
    for (String kind : kinds) {
      for (boolean stock : new boolean[] {false, true}) {
        XYSeries line = new XYSeries(kind + (stock ? ", best stock" : ", freshet"));
        rows.stream()
            .filter(row -> row.kind().equals(kind))
            .forEach(
                row -> line.add(row.percent(), stock ? row.stock() : Double.valueOf(row.auto())));
        renderer.setSeriesPaint(
            lines.getSeriesCount(), new Color(COLOURS.get(kinds.indexOf(kind))));
        renderer.setSeriesStroke(lines.getSeriesCount(), stock ? DASHED : new BasicStroke(3));
        lines.addSeries(line);
      }
    }
    Plot.write(
        title,
        new XYPlot(
            lines,
            axis("Subset, % of the index", "0.##"),
            axis("Queries a second", "#,##0"),
            renderer),
        file);
  }

  private static LogAxis axis(String label, String format) {
    LogAxis axis = new LogAxis(label);
    axis.setTickUnit(new NumberTickUnit(1));
    axis.setNumberFormatOverride(
        new DecimalFormat(format, DecimalFormatSymbols.getInstance(Locale.ROOT)));
    return axis;
  }
}
