"""A sponsor file as a site has it, with no prices."""

from tests.support.browser import choose_files, choose_product
from tests.support.files import png, zipped

NAMES = "Kip", "Moa", "Tui", "Weka"
_YAML = b"""gold:
  - {title: Kip, url: "https://kip.example/", img: /img/kip.png}
silver:
  - {title: Moa, url: "https://moa.example/", img: /img/moa.png}
  - {title: Tui, url: "https://tui.example/", img: /img/line.png}
  - {title: Weka, url: "https://weka.example/"}
"""


def choose_sponsor_file(page):
    """Fills in the form for a wall, and does not send it."""
    pictures = {
        "kip.png": png(400, 200, "teal"),
        "moa.png": png(300, 300),
        "line.png": png(900, 20),
    }
    choose_files(page, images=zipped(pictures))
    page.set_input_files(
        "[name=prices]", {"name": "sponsors.yml", "mimeType": "text/yaml", "buffer": _YAML}
    )
    choose_product(page, "A sponsor wall")
