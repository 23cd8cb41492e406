"""Point at the zones' map as a hand does."""

_PIXEL = """([east, north]) => {
  const plot = document.querySelector(".st-key-zone_map .js-plotly-plot"), { xaxis, yaxis } = plot._fullLayout;
  const { left, top } = plot.querySelector(".nsewdrag").getBoundingClientRect();
  return [left + xaxis.d2p(east), top + yaxis.d2p(north)];
}"""


def pixel(app, point):
    app.page.wait_for_selector(".st-key-zone_map .nsewdrag")
    return app.page.evaluate(_PIXEL, list(point))


def drag(app, start, end):
    with app.rerun():
        app.page.mouse.move(*pixel(app, start))
        app.page.mouse.down()
        app.page.mouse.move(*pixel(app, end), steps=3)
        app.page.mouse.up()


def outline(app, *corners):
    with app.rerun():
        for corner in (*corners, corners[0]):
            app.page.mouse.click(*pixel(app, corner))
