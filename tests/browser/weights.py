"""Give a series its weights on the Index page, and download its index."""

import codecs
import io

import pandas as pd

from deltaglm_core.locale import Translator


def open_weights(app):
    if not app.page.locator('[class*="st-key-weights_by"]').filter(visible=True).count():
        app.unfold(Translator(app.language)("index_page.change_places"))


def paste_weights(app, by, rows):
    """Paste the table as a spreadsheet would give it. The app must be in English."""
    open_weights(app)
    app.unfold("Paste or upload weights")
    app.fill("weights_text", "\n".join("\t".join(map(str, row)) for row in [(*by, "area"), *rows]))
    app.click("weights_use")
    app.page.keyboard.press("Escape")


def type_weights(app, by, rows):
    """Choose the factors, then type each weight in its field."""
    open_weights(app)
    app.choose("weights_by", *by)
    for *levels, weight in rows:
        field = app.page.get_by_label(" × ".join(levels), exact=True)
        if field.input_value() != str(weight):
            with app.rerun():
                field.fill(str(weight))
                field.blur()


def downloaded_index(app):
    return saved_table(app, "index_csv")


def saved_table(app, name):
    """What a CSV button gives, in either form."""
    content = app.download(name)
    form = {"sep": ";", "decimal": ","} if content.startswith(codecs.BOM_UTF8) else {}
    return pd.read_csv(io.BytesIO(content), **form)
