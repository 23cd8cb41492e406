// While a drift slider moves, a line over the chart follows it at once. The server then draws the chart itself.
// Each `.following` element holds a slider's key, the chart's name, and the index at a few rates.
() => {
  if (window.deltaglmFollowing) return;

  const follow = (input, { chart, value, rates, years, curves }) => {
    const plot = document.querySelector(`.st-key-chart_${chart} .js-plotly-plot`);
    const { xaxis, yaxis } = plot?._fullLayout ?? {};
    if (!yaxis?.d2p) return;
    const rate = Number(input.value), layer = plot.querySelector(".scatterlayer");
    layer.querySelector(".follower")?.remove();
    if (rate === value) return;
    const at = Math.max(rates.findIndex((each) => each >= rate), 1);
    const share = (rate - rates[at - 1]) / (rates[at] - rates[at - 1]);
    const steps = years.map((year, i) => {
      const level = curves[at - 1][i] ** (1 - share) * curves[at][i] ** share;
      return `${years[i - 1] === year - 1 ? "L" : "M"}${xaxis.d2p(year)},${yaxis.d2p(level)}h0`;
    });
    const line = document.createElementNS(layer.namespaceURI, "path");
    line.setAttribute("class", "follower");
    line.setAttribute("d", steps.join(""));
    layer.append(line);
    const gone = new MutationObserver(() => input.isConnected || (line.remove(), gone.disconnect()));
    gone.observe(document.querySelector(".stApp"), { attributeFilter: ["data-test-script-state"] }); // a refused move
  };

  window.deltaglmFollowing = new MutationObserver((changes) => {
    for (const { target } of changes) {
      for (const { dataset } of document.querySelectorAll(".following")) {
        if (target.closest(`[class*="st-key-${dataset.slider}__"]`)) follow(target, JSON.parse(dataset.line));
      }
    }
  });
  window.deltaglmFollowing.observe(document.body, { subtree: true, attributeFilter: ["value"] });
}
