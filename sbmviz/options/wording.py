"""The library's messages in the words of the dashboard, where an option is a control with a title.

A message names an option in a way that no English word is used: "set part", "leave format unset", "raise mixing",
"the model dc", "covariates=", with an underscore, or in lower case at the start of a sentence. It quotes users' text.
"""

import re
from collections.abc import Mapping

from sbmviz.options.dashboard import CONTROLS
from sbmviz.options.reading import ReadingOptions
from sbmviz.options.setting import Setting, settings_of

Controls = Mapping[str, Setting]

_READING = settings_of(ReadingOptions)
_UNDER_USE = {name: setting for name, setting in CONTROLS.items() if setting.place}
# The controls at hand: for a file, for a network that has been read already, and for a run.
FILE_CONTROLS = _UNDER_USE | {name: setting for name, setting in _READING.items() if setting.title}
NETWORK_CONTROLS = _UNDER_USE | {
    name: _READING[name] for name in ("directed", "weights", "simplify", "largest_component", "merge_names")
}
RUN_CONTROLS = CONTROLS | {name: _READING[name]._replace(place="Data") for name in ("simplify", "keep_zeros")}

_QUOTED = r"""(?<![\w)])(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")|“[^”]*”|Choose\ from:\ .*"""
_SENTENCE = re.compile(rf"(?s)(?:{_QUOTED}|.)+?(?:(?<=[.?])\s+|$)")
_TERM = re.compile(
    rf"""{_QUOTED}
    | \b(?P<noun>model|method|criterion)\ (?P<choice>[a-z][a-z\d-]*+)(?![\w=])
    | \b(?:(?P<verb>(?i:set|unset|leave|raise|lower|change|take))\ )?
      (?P<name>(?P<call>(?:sbmviz|sklearn|numpy|Network|net)\.[\w.]*\w|\w+\(\w*[=)]|[a-z]\w+=(?=[\w'"\[({{]))|[a-z]\w*)
      (?P<sign>=)?
      (?(verb)(?:(?P<unset>\ unset)|\ to\ (?P<value>'\w+'|one\ of\ [\w-]+(?:,\ [\w-]+)*|\w+))?)""",
    re.VERBOSE,
)


def on_page(text: str, controls: Controls = RUN_CONTROLS) -> str:
    """With each option under its control's title. Advice that these controls cannot follow is left out."""
    return "".join(_TERM.sub(lambda term: _worded(term, controls), each) for each in _kept(text, controls)).rstrip()


def named(text: str, controls: Controls) -> set[str]:
    """The options and functions that remain in the text. Those that have no control are untranslated."""
    return {name for sentence in _kept(text, controls) for name in _names(sentence, controls)}


def label(setting: Setting) -> str:
    """Where to find its control."""
    place = f" under {setting.place}" if setting.place else ""
    if setting.place == "Use":
        return f"the {setting.title.lower()}{place}"
    return " and ".join(f"“{title}”" for title in setting.title.split(" / ")) + place


def _kept(text: str, controls: Controls) -> list[str]:
    """The first sentence says what happened, so it always stays."""
    sentences = _SENTENCE.findall(text)
    return sentences[:1] + [each for each in sentences[1:] if _names(each, controls) <= controls.keys()]


def _names(sentence: str, controls: Controls) -> set[str]:
    return {term["name"] for term in _TERM.finditer(sentence) if _is_code(term, controls)}


def _is_code(term: re.Match[str], controls: Controls) -> bool:
    if not (name := term["name"]):
        return False
    declared = name in controls or name in _READING or name in CONTROLS
    return bool(term["sign"] or term["call"] or "_" in name or (declared and (term["verb"] or not term.start())))


def _worded(term: re.Match[str], controls: Controls) -> str:
    if term["noun"] in controls:
        return f"{term['noun']} {_title(controls[term['noun']], term['choice']) or term['choice']}"
    if not _is_code(term, controls) or term["name"] not in controls:
        return term[0]
    setting, verb, value = controls[term["name"]], (term["verb"] or "").lower(), term["value"] or ""
    ticked = setting.place == "Use" or (setting.kind is bool and not setting.labels)
    if verb == "unset" or term["unset"]:
        verb, value = ("untick", "") if ticked else ("set", f"“{setting.labels.get(None, 'Automatic')}”")
    elif verb == "set" and ticked:
        verb, value = "untick" if value == "false" else "tick", "" if value in ("true", "false") else value
    else:
        value = re.sub(r"'?([\w-]+)'?", lambda word: _title(setting, word[1]) or word[0], value)
    verb = verb or ("ticking" if ticked and term["sign"] else "")
    words = " ".join(filter(None, [verb, label(setting), value and f"to {value}"]))
    return words if term.start() else words[0].upper() + words[1:]


def _title(setting: Setting, word: str) -> str:
    """A value as its list shows it, if it is one."""
    titles = {value: title for title, value in setting.titles.items()}
    titles |= {str(value).lower(): title for value, title in setting.labels.items()}
    return f"“{titles[word]}”" if word in titles else ""
