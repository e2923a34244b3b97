package org.freshet.bench.report;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jfree.chart.axis.NumberAxis;
import org.jfree.chart.plot.XYPlot;
import org.jfree.chart.renderer.xy.XYLineAndShapeRenderer;
import org.jfree.data.xy.XYSeries;
import org.jfree.data.xy.XYSeriesCollection;

/**
 * A figure over the rounds of a stream.
 *
 * @param format of the figure's axis, as {@link java.text.DecimalFormat} takes it
 * @param lines each contender's figure by round, with null where it was not measured
 */
public record TimePlot(String title, String label, String format, Map<String, List<Double>> lines) {
  /** Draws the plot into a PNG file. */
  public void write(Path file) throws IOException {
    XYSeriesCollection series = new XYSeriesCollection();
    lines.forEach(
        (name, figures) -> {
          XYSeries line = new XYSeries(name);
          for (int round = 0; round < figures.size(); round++) {
            if (figures.get(round) != null) {
              line.add(round, figures.get(round));
            }
          }
          series.addSeries(line);
        });
    NumberAxis figure = Plot.axis(label, format);
    // Rates are compared by ratio, but recalls differ only in their last digits.
    figure.setAutoRangeIncludesZero(series.getRangeUpperBound(false) > 1);
    XYLineAndShapeRenderer renderer = Plot.renderer(List.copyOf(lines.keySet()));
    renderer.setDefaultShapesVisible(false);
    Plot.write(title, new XYPlot(series, Plot.axis("Round", "0"), figure, renderer), file);
  }
}
