package org.freshet.bench.report;

import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Font;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.freshet.bench.contender.Contender;
import org.freshet.bench.measure.Race.Point;
import org.jfree.chart.ChartUtils;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.axis.Axis;
import org.jfree.chart.axis.NumberAxis;
import org.jfree.chart.block.BlockBorder;
import org.jfree.chart.plot.XYPlot;
import org.jfree.chart.renderer.xy.XYLineAndShapeRenderer;
import org.jfree.chart.ui.RectangleInsets;
import org.jfree.data.xy.XYSeries;
import org.jfree.data.xy.XYSeriesCollection;

/**
 * Throughput against recall.
 *
 * @param curves the points of each contender, by its name, in the order of the legend
 */
public record Plot(String title, Map<String, List<Point>> curves) {
  private static final int WIDTH = 820;
  private static final int HEIGHT = 520;
  private static final int PIXEL_DENSITY = 2;
  private static final double LOWEST_RECALL = 0.85;
  private static final Font TEXT = new Font(Font.SANS_SERIF, Font.PLAIN, 13);
  private static final Color GRID = new Color(0xdddddd);

  /** Okabe and Ito's palette, which colour-blind readers can tell apart, and two more. */
  private static final List<Integer> COLOURS =
      List.of(0x0072b2, 0x777777, 0xd55e00, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0, 0x882255);

  void write(Path file) throws IOException {
    write(title, plot(), file);
  }

  /** Draws any plot in the style that all share. */
  public static void write(String title, XYPlot plot, Path file) throws IOException {
    try (OutputStream out = Files.newOutputStream(file)) {
      ChartUtils.writeScaledChartAsPNG(
          out, chart(title, plot), WIDTH, HEIGHT, PIXEL_DENSITY, PIXEL_DENSITY);
    } catch (LinkageError | InternalError e) {
      throw new IOException(
          "cannot draw plots; install fontconfig and a font, or pass --no-plots: " + e, e);
    }
  }

  private XYPlot plot() {
    XYSeriesCollection lines = new XYSeriesCollection();
    curves.forEach(
        (name, points) -> {
          XYSeries line = new XYSeries(name);
          points.forEach(point -> line.add(point.recall(), point.queriesPerSecond()));
          lines.addSeries(line);
        });

    NumberAxis recall = axis("Recall@10", "0.00#");
    double lowest = Math.min(0.98, lines.getDomainLowerBound(false) - 0.005);
    // Low recall is of no interest, unless there is nothing else to show.
    boolean anyHigh = lines.getDomainUpperBound(false) > LOWEST_RECALL;
    recall.setRange(anyHigh ? Math.max(LOWEST_RECALL, lowest) : 0, 1.001);
    return new XYPlot(
        lines, recall, axis("Queries a second", "#,##0"), renderer(List.copyOf(curves.keySet())));
  }

  /** Draws one line for each of these contenders. */
  static XYLineAndShapeRenderer renderer(List<String> names) {
    XYLineAndShapeRenderer renderer = new XYLineAndShapeRenderer();
    // A type keeps its colour from plot to plot, unless variants with options need the colours.
    boolean byType = Contender.TYPES.containsAll(names);
    for (int series = 0; series < names.size(); series++) {
      String name = names.get(series);
      int colour = byType ? Contender.TYPES.indexOf(name) : series % COLOURS.size();
      renderer.setSeriesPaint(series, new Color(COLOURS.get(colour)));
      renderer.setSeriesStroke(series, new BasicStroke(name.equals("freshet") ? 3 : 1.6f));
    }
    return renderer;
  }

  private static JFreeChart chart(String title, XYPlot plot) {
    for (Axis axis : List.of(plot.getDomainAxis(), plot.getRangeAxis())) {
      axis.setLabelFont(TEXT);
      axis.setTickLabelFont(TEXT);
    }
    plot.setDomainGridlinePaint(GRID);
    plot.setRangeGridlinePaint(GRID);
    plot.setDomainGridlineStroke(new BasicStroke(1));
    plot.setRangeGridlineStroke(new BasicStroke(1));
    plot.setOutlineVisible(false);

    JFreeChart chart = new JFreeChart(title, TEXT.deriveFont(Font.BOLD, 15), plot, true);
    chart.setBackgroundPaint(Color.WHITE);
    chart.setPadding(new RectangleInsets(8, 4, 8, 16));
    chart.getLegend().setItemFont(TEXT);
    chart.getLegend().setFrame(BlockBorder.NONE);
    chart.getLegend().setItemLabelPadding(new RectangleInsets(2, 4, 2, 12));
    return chart;
  }

  static NumberAxis axis(String label, String format) {
    NumberAxis axis = new NumberAxis(label);
    axis.setNumberFormatOverride(
        new DecimalFormat(format, DecimalFormatSymbols.getInstance(Locale.ROOT)));
    return axis;
  }
}
