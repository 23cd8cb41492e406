"""A connection that is cut, with and without an action on its way."""

from deltaglm_core.locale import Translator

# The page's own socket can be made to lose what it sends, as failing Wi-Fi does.
_LOSSY = """
window.WebSocket = class extends WebSocket {
  constructor(...options) { super(...options); window.socket = this; }
  send(data) { if (!this.losing) super.send(data); }
};
"""


def test_only_an_action_that_got_no_answer_is_warned_of(new_app):
    app, warning = new_app(language="fr"), Translator("fr")("serving.interrupted")[:40]
    app.page.add_init_script(_LOSSY)
    app.visit("learn")
    app.click("next_lesson")
    with app.rerun():
        app.page.evaluate("socket.close()")
    assert warning not in app.text

    app.page.evaluate("socket.losing = true")
    app.widget("next_lesson").locator("button").filter(visible=True).click()
    with app.rerun():
        app.page.evaluate("socket.close()")
    assert warning in app.text
    app.click("cut_seen")
    assert warning not in app.text
