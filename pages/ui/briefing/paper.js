// A chart is not redrawn for the printer, so paper gets a copy of a fixed size, made as printing starts.
(size) => {
  document.querySelector(".print-briefing").onclick = () => window.print();
  window.onbeforeprint = () => {
    const plot = document.querySelector(".st-key-briefing_screen .js-plotly-plot");
    if (!plot) return;
    const { data, layout } = structuredClone({ data: plot.data, layout: plot.layout });
    Object.assign(layout, size, { font: { ...layout.font, size: 13 } });
    window.Plotly.newPlot(document.querySelector(".briefing-paper"), data, layout, { staticPlot: true });
  };
}
