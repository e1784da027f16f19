"""Boxes to type in. An entry that is refused springs back, so a box always shows the value in force."""

import math
import re
from collections.abc import Callable
from typing import Any

import panel as pn
import param

from sbmviz.options import Setting, checks
from sbmviz.options.wording import label
from sbmviz.views.session import Session
from sbmviz.views.widgets import field


class _Checked(pn.widgets.Widget):
    """`check` gets each entry from the browser before it becomes the value, and refuses it with a ValueError."""

    def __init__(self, *, session: Session, check: Callable[[Any], Any], **options: Any) -> None:
        super().__init__(**options)
        self._session, self._check = session, check

    def _process_events(self, events: dict[str, Any]) -> None:
        try:
            if "value" in events:
                self._check(self._process_property_change({"value": events["value"]})["value"])
        except ValueError as error:
            self._session.notify(str(error), error=True, about=lambda: self.value)
            for ref, (model, _) in self._models.copy().items():
                self._apply_update({}, self._process_param_change({"value": self.value}), model, ref)
        else:
            super()._process_events(events)

    def _process_event(self, event: Any) -> None:
        """On Enter, Panel would take the text unchecked. The browser sends it as a change too."""


class TextBox(_Checked, pn.widgets.TextInput):
    pass


class TextArea(_Checked, pn.widgets.TextAreaInput):
    pass


class NumberBox(TextBox):
    """For a whole number, or None. Panel's own lets the browser keep or round an entry without telling the server."""

    value = param.Parameter()

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        texts = {
            name: "" if params[name] is None else str(params[name]) for name in params.keys() & {"value", "value_input"}
        }
        return super()._process_param_change(params | texts)

    def _process_property_change(self, props: dict[str, Any]) -> dict[str, Any]:
        params = super()._process_property_change(props)
        if "value" in params:
            text = re.sub(r"(?<=\d),(?=\d{3}\b)", "", params["value"].strip())
            params["value"] = checks.as_typed(text) if text else None
        return params


def number_box(session: Session, setting: Setting) -> NumberBox:
    """There can be no more groups than nodes."""

    def check(value: Any) -> None:
        least, *most = setting.bounds or (0,)
        most += [session.network.n_nodes if setting.name == "n_groups" else math.inf]
        if value is not None:
            checks.integer(label(setting), value, least, min(most))

    words = {"placeholder": setting.unset, "max_length": 40}
    return field(NumberBox, setting.title, session=session, check=check, value=None, **words)
