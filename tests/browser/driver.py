"""Drive the app in Chromium as a visitor does. Every action returns once the page has been redrawn.

A widget is named by its `key` or by its exact label. Outside pytest:

    with running_app(language="fr") as app:
        app.open_example("strata")
        app.screenshot("strata.png")
"""

import re
import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import sync_playwright

from deltaglm_core.study import load_study
from tests.browser.server import Server

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "chrome"))), None)

# Counts the script runs that have ended, as the app's root element reports them.
_COUNT_RUNS = """
window.runsEnded = 0;
new MutationObserver((changes) => {
  for (const { target, oldValue } of changes) {
    if (target.dataset.testScriptState === "notRunning" && oldValue !== "notRunning") window.runsEnded += 1;
    window.lastRunEvent = performance.now();
  }
}).observe(document, { subtree: true, attributeOldValue: true, attributeFilter: ["data-test-script-state"] });

// A busy browser can take a quick run's start and end in one step, and the attribute never changes. So count it too
// when the server has said `script_finished` (field 6, last in its message) and a second later nothing has moved.
window.WebSocket = class extends WebSocket {
  constructor(...options) {
    super(...options);
    this.addEventListener("message", ({ data }) => {
      const [tag, status] = new Uint8Array(data.slice(-2)), asked = this.asked;
      if (tag !== 0x30 || status !== 0) return;
      setTimeout(() => {
        const resting = document.querySelector('.stApp[data-test-script-state="notRunning"]');
        if (resting && asked === this.asked && asked?.ended === window.runsEnded) window.runsEnded += 1;
      }, 1000);
    });
  }
  send(data) {
    this.asked = { ended: window.runsEnded };
    super.send(data);
  }
};
"""
_IDLE = """(ended) => window.runsEnded > ended
  && document.querySelector('.stApp[data-test-script-state="notRunning"][data-test-connection-state="CONNECTED"]')
  && performance.now() - window.lastRunEvent > 120
  && !document.getAnimations().some((move) => move.playState === "running" && move.effect.target.matches("details"))
  && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"], [data-testid="stAppSkeleton"]')
  && [...document.querySelectorAll('[data-testid="stPlotlyChart"]')]
       .every((chart) => !chart.checkVisibility() || chart.querySelector(".main-svg"))"""


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--no-proxy-server", "--enable-unsafe-swiftshader"]
        thrifty = ["--process-per-site", "--js-flags=--max-opt=1"]  # share compiled scripts, and do not optimise them
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=flags + thrifty)
        yield browser
        browser.close()


@contextmanager
def running_app(**options):
    """A server, a browser and a visitor, all ended on leaving."""
    with tempfile.TemporaryDirectory() as home, Server(home) as server, chromium() as browser:
        try:
            yield App(browser, server, **options)
        finally:
            if "Traceback" in server.log:
                print(server.log)


def new_context(browser, language):
    return browser.new_context(locale={"en": "en-GB", "fr": "fr-SN"}[language], reduced_motion="reduce")


class App:
    """One visitor, in a new tab. `page` is Playwright's, for whatever is not here."""

    def __init__(self, browser, server, *, language="en", size=(1366, 768), context=None):
        self.server, self.language = server, language
        self.context = context or new_context(browser, language)
        self.page = self.context.new_page()
        self.page.set_viewport_size({"width": size[0], "height": size[1]})
        self.page.set_default_timeout(90_000)
        self.page.add_init_script(_COUNT_RUNS)
        self.requests, self.console_errors = [], []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("websocket", lambda socket: self.requests.append(socket.url))
        self.page.on("pageerror", lambda error: self.console_errors.append(str(error)))
        self.page.on("console", self._note_error)

    def _note_error(self, message):
        if message.type == "error":
            self.console_errors.append(f"{message.text} {message.location['url']}")

    # Going places

    def visit(self, page="", token=None):
        """Type a page's address."""
        self.page.goto(f"{self.server.url}/{page}" + (f"?w={token}" if token else ""))
        self.idle()

    def open(self, study, files, page=""):
        """Open a page on a new workspace that holds a `Study` and its files, given as bytes by name."""
        workspace = self.server.workspace()
        workspace.open(study, files)
        self.visit(page, workspace.token)

    def open_example(self, page=""):
        from deltaglm_core.example import example_files, example_study

        self.open(example_study(self.language), example_files(self.language), page)

    def open_study(self, path, page=""):
        """Likewise for a study file, with its data beside it."""
        study = load_study(path)
        self.open(study, {name: (Path(path).parent / name).read_bytes() for name in study.file_names}, page)

    def go(self, page):
        """Follow the sidebar's link."""
        from pages.ui.sitemap import ICONS

        links = self.page.locator(".st-key-menu a")
        listed = [name for name in ICONS if name != "stocks" or links.count() == len(ICONS)]
        with self.rerun():
            links.nth(listed.index(page)).dispatch_event("click")

    def enter(self, code, page=""):
        """Type a shared server's address, then its access code."""
        self.page.goto(f"{self.server.url}/{page}")
        self.page.locator("#code").fill(code)
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")
        if not self.page.locator("#code").count():
            self.idle()

    def reload(self):
        self.page.reload()
        self.idle()

    def speak(self, language):
        self.choose("language", {"en": "English", "fr": "Français"}[language])

    # Waiting

    def idle(self, ended=0):
        """Wait until no script is running, the charts are drawn, and no expander is still opening."""
        self.page.wait_for_function(_IDLE, arg=ended, polling=40)

    @contextmanager
    def rerun(self):
        """Wait for the script run that the block causes."""
        ended = self.page.evaluate("window.runsEnded")
        yield
        self.idle(ended)

    def finish_jobs(self):
        """Wait until no progress bar is left."""
        self.page.wait_for_function("!document.querySelector('.st-key-job')", timeout=300_000)
        self.idle()
        if self.page.locator(".st-key-job").count():
            self.finish_jobs()

    # Acting

    def widget(self, name):
        """The visible element that has this key, or else this label."""
        key = "st-key-" + re.sub(r"[^\w-]", "-", name, flags=re.ASCII)
        keyed = self.page.locator(f'.{key}, [class*="{key}__"]').filter(visible=True)
        labelled = self.page.get_by_test_id("stElementContainer").filter(
            has=self.page.locator("label, button, a").get_by_text(name, exact=True), visible=True
        )
        keyed.or_(labelled).first.wait_for()
        return (keyed if keyed.count() else labelled).first

    def click(self, name):
        """Press a button or a link, or flip a toggle or a checkbox."""
        with self.rerun():
            self.widget(name).locator("button, a, label").filter(visible=True).first.click()

    def unfold(self, label):
        """Open a tab, an expander or a popover."""
        openers = self.page.locator('[role="tab"], summary, [data-testid="stPopoverButton"]')
        openers.get_by_text(label, exact=True).filter(visible=True).first.click()
        self.page.evaluate("window.lastRunEvent = performance.now()")
        self.idle()

    def choose(self, name, *options):
        """Pick an option of a list, a radio group or a segmented control; or add options to a multiselect."""
        for option in options:
            widget = self.widget(name)
            field = widget.get_by_role("combobox")
            is_multiple = widget.get_by_test_id("stMultiSelect").count()
            if not field.count():
                target = widget.locator("label, button").filter(has=self.page.get_by_text(option, exact=True)).last
                if target.get_attribute("aria-checked") != "true" and not target.locator("input:checked").count():
                    with self.rerun():
                        target.click()
            elif is_multiple or field.input_value() != option:
                self.idle()  # the list closes if the page moves under it
                with self.rerun():
                    field.click()
                    field.fill(option)
                    self.page.get_by_role("option", name=option, exact=True).click()
                if is_multiple:
                    self.page.evaluate("document.activeElement.blur()")

    def fill(self, name, value):
        """Type in a text or number field, and leave it."""
        field = self.widget(name).locator("input, textarea").first
        if field.input_value() != str(value):
            with self.rerun():
                field.fill(str(value))
                field.blur()

    def slide(self, name, steps, *, thumb=0):
        """Move a slider by so many steps with the arrow keys; to the left if negative."""
        for _ in range(abs(steps)):
            with self.rerun():
                self.widget(name).get_by_role("slider").nth(thumb).press("ArrowRight" if steps > 0 else "ArrowLeft")

    def upload(self, name, *paths):
        field = self.widget(name).locator('input[type="file"]').element_handle()
        field.set_input_files(paths)
        self.page.wait_for_function("(field) => !field.isConnected", arg=field)
        self.idle()

    def download(self, name):
        """The bytes that a download button gives. `downloaded` is then the file's name."""
        return self._saved_by(self.widget(name).locator("button").filter(visible=True).first)

    def save_chart(self, kind, position=0):
        """The bytes of a chart, as "png" or "svg"."""
        return self._saved_by(self.page.locator(".save-chart button:visible", has_text=kind).nth(position))

    def _saved_by(self, button):
        with self.page.expect_download() as event:
            button.click()
        self.downloaded = event.value.suggested_filename
        return Path(event.value.path()).read_bytes()

    # Looking

    @property
    def token(self):
        return parse_qs(urlsplit(self.page.url).query)["w"][0]

    @property
    def study(self):
        """The study as the server has saved it."""
        return self.server.workspace(self.token).study

    @property
    def text(self):
        """What the page says, sidebar apart, with plain spaces."""
        return re.sub("[\u00a0\u202f]", " ", self.page.get_by_test_id("stMain").inner_text()).replace("\u2060", "")

    @property
    def errors(self):
        """The texts of the error boxes."""
        return self.page.locator('[data-testid="stAlertContentError"], [data-testid="stException"]').all_inner_texts()

    @property
    def foreign_requests(self):
        """What the page has asked of anything but its own server."""
        own = urlsplit(self.server.url).netloc
        return [url for url in self.requests if not url.startswith(("blob:", "data:")) and urlsplit(url).netloc != own]

    @property
    def chart_data(self):
        """The values that the first chart draws, trace by trace."""
        first = self.page.locator(".js-plotly-plot").first
        return first.evaluate("(plot) => plot._fullData.map((trace) => Array.from(trace.y, String))")

    def screenshot(self, path, *, whole=False):
        """What the window shows, or with `whole` the page down to its foot."""
        size = self.page.viewport_size
        if whole:
            height = self.page.get_by_test_id("stMainBlockContainer").evaluate("(block) => block.scrollHeight")
            self.page.set_viewport_size({**size, "height": max(height, size["height"])})
        self.page.screenshot(path=path, animations="disabled")
        self.page.set_viewport_size(size)
