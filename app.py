"""DeltaGLM's pages. Start them with `deltaglm app` or `streamlit run app.py`."""

from pages.ui.frame import show_app

show_app()
