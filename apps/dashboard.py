"""The dashboard for Panel's own server: panel serve apps/dashboard.py --warm --address 127.0.0.1"""

from sbmviz.views.server import TITLE, page

page().servable(title=TITLE)
