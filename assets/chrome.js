// What Streamlit has no setting for: its own English words, and saving a chart as PNG or SVG.
// pages/ui/chrome.py calls this once for each language, with the words to use.
(words) => {
  document.documentElement.lang = words.language;
  window.deltaglmObserver?.disconnect();

  const addSaveButtons = (chart) => {
    if (chart.querySelector(".save-chart")?.lang === words.language) return;
    chart.querySelector(".save-chart")?.remove();
    const buttons = Object.assign(document.createElement("div"), { className: "save-chart", lang: words.language });
    for (const format of ["png", "svg"]) {
      const button = buttons.appendChild(document.createElement("button"));
      button.textContent = `↓ ${format.toUpperCase()}`;
      button.title = button.ariaLabel = words.save[format];
      button.onclick = () => {
        const plot = chart.querySelector(".js-plotly-plot");
        const { filename } = plot._context.toImageButtonOptions;
        const { width, height } = plot._fullLayout;
        window.Plotly.downloadImage(plot, { format, filename, width, height, scale: format === "png" ? 3 : 1 });
      };
    }
    chart.appendChild(buttons);
  };

  const update = () => {
    document.querySelectorAll('[data-testid="stPlotlyChart"]').forEach(addSaveButtons);
  };
  window.deltaglmObserver = new MutationObserver(update);
  window.deltaglmObserver.observe(document.body, { childList: true, subtree: true, characterData: true });
  update();
}
