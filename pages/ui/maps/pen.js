// Draws on the Plotly map inside `.st-key-zone_map`, and reports each finished stroke in the map's own coordinates.
// A line is one drag, or two clicks. A polygon is a click at each corner, then one on the first or last corner.
export default ({ data: { tool, handles }, setTriggerValue }) => {
  const NEAR = 9; // pixels
  const plot = () => document.querySelector(".st-key-zone_map .js-plotly-plot");
  const area = () => plot().querySelector(".nsewdrag").getBoundingClientRect();
  const toMap = ([x, y]) => {
    const { xaxis, yaxis } = plot()._fullLayout;
    return [xaxis.p2d(x - area().left), yaxis.p2d(y - area().top)];
  };
  const toScreen = ([east, north]) => {
    const { xaxis, yaxis } = plot()._fullLayout;
    return [xaxis.d2p(east) + area().left, yaxis.d2p(north) + area().top];
  };
  const isNear = (point, pixel) => {
    const [x, y] = toScreen(point);
    return Math.hypot(x - pixel[0], y - pixel[1]) <= NEAR;
  };
  const isOnMap = ({ target }) => plot()?.contains(target) && target.closest(".nsewdrag");

  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  svg.style.cssText = "position: fixed; inset: 0; width: 100vw; height: 100vh; pointer-events: none; z-index: 100";
  document.body.appendChild(svg);
  // The corners so far outlive a redraw of the page, which runs this function again.
  const stroke = window.deltaglmStroke?.tool === tool ? window.deltaglmStroke : { tool, points: [] };
  window.deltaglmStroke = stroke;

  const show = (pixel) => {
    const fixed = [...stroke.points, ...(stroke.press ? [stroke.press.at] : [])].map(toScreen);
    const path = [...fixed, ...(fixed.length && pixel ? [pixel] : [])].join(" ");
    svg.innerHTML = `<polyline points="${path}" fill="none" stroke="#1b2733" stroke-width="2" stroke-dasharray="6 4"/>`
      + fixed.map(([x, y]) => `<circle cx="${x}" cy="${y}" r="4" fill="#1b2733"/>`).join("");
  };
  const finish = (report) => {
    Object.assign(stroke, { points: [], press: null });
    svg.innerHTML = "";
    if (!report) return;
    const { xaxis, yaxis } = plot()._fullLayout; // the page draws the map afresh, and needs the zoom to keep it
    setTriggerValue("stroke", { ...report, view: [xaxis.range, yaxis.range] });
  };

  const listeners = {
    pointerdown(event) {
      if (event.button !== 0 || !isOnMap(event)) return;
      const pixel = [event.clientX, event.clientY];
      const handle = handles.findIndex((point) => isNear(point, pixel));
      stroke.press = { handle, at: handle < 0 ? toMap(pixel) : handles[handle] };
    },
    pointermove(event) {
      if (!plot()?._fullLayout) return;
      const pixel = [event.clientX, event.clientY];
      show(pixel);
      plot().classList.toggle("on-handle", !stroke.points.length && handles.some((point) => isNear(point, pixel)));
    },
    pointerup(event) {
      const { press, points } = stroke;
      if (!press) return;
      stroke.press = null;
      const pixel = [event.clientX, event.clientY];
      const dragged = !isNear(press.at, pixel) && !points.length;
      if (dragged && press.handle >= 0) finish({ handle: press.handle, points: [toMap(pixel)] });
      else if (dragged && tool === "lines") finish({ points: [press.at, toMap(pixel)] });
      else if (points.length && [points[0], points.at(-1)].some((point) => isNear(point, pixel))) {
        if (points.length > 2) finish({ points });
      } else if (points.push(press.at) === 2 && tool === "lines") finish({ points });
      show(pixel);
    },
    wheel(event) {
      if (!isOnMap(event)) return;
      event.preventDefault();
      const { xaxis, yaxis } = plot()._fullLayout, [east, north] = toMap([event.clientX, event.clientY]);
      const factor = Math.exp(Math.max(-0.25, Math.min(0.25, event.deltaY / 400)));
      const about = (fixed, { range }) => range.map((end) => fixed + (end - fixed) * factor);
      window.Plotly.relayout(plot(), { "xaxis.range": about(east, xaxis), "yaxis.range": about(north, yaxis) });
      show();
    },
    keydown({ key }) {
      if (key === "Escape") finish();
    },
    scroll() {
      if (plot()?._fullLayout) show();
    },
  };
  const stop = new AbortController();
  for (const [name, listener] of Object.entries(listeners)) {
    document.addEventListener(name, listener, { capture: true, passive: false, signal: stop.signal });
  }
  window.deltaglmPutPenDown?.();
  return (window.deltaglmPutPenDown = () => {
    stop.abort();
    svg.remove();
  });
};
