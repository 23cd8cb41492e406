"""Models: what explains presence, and density?"""

from pages.ui.frame import open_page
from pages.ui.models.bench import open_bench
from pages.ui.models.sections import show_sections

show_sections(open_bench(open_page("models")))
