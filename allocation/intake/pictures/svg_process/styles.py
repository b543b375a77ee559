"""Today's CSS, worked out into the plain styles that resvg knows."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element

import cssselect2
import tinycss2

from .tree import local

Style = dict[str, str]

_COLOUR_FUNCTIONS = {"rgb", "rgba", "hsl", "hsla", "hwb", "lab", "lch", "oklab", "oklch", "color"}
_LIGHT_SCREEN = re.compile(r"(only )?(all|screen|.*prefers-color-scheme: ?light.*)")
_UNIT = re.compile(r"(?<=\d)(px|deg)\b")
_FILLS_FORWARDS = re.compile(r"\b(forwards|both)\b")
_ATTRIBUTES = {"transform", "x", "y", "cx", "cy", "r", "rx", "ry"}  # to resvg, never styles
_DEEPEST = 20


class _UnknownValueError(Exception):
    """A value that cannot be worked out. As in a browser, an earlier declaration then counts."""


def inline_styles(root: Element) -> bool:
    """Move every CSS rule into its elements' `style`. Return False if a colour stays unknown."""
    sheets = [element for element in root.iter() if local(element.tag) == "style"]
    cascade = _Cascade("\n".join("".join(sheet.itertext()) for sheet in sheets))
    variables: dict[Any, Style] = {None: {}}
    styles = {}
    for node in cssselect2.ElementWrapper.from_xml_root(root).iter_subtree():
        declarations = cascade.declarations(node)
        own = {name: value for name, value in declarations if name.startswith("--")}
        variables[node] = variables[node.parent] | own
        styles[node.etree_element] = cascade.computed(declarations, variables[node])
    for element, style in styles.items():  # only now, as selectors may ask for attributes
        for name in style:
            element.attrib.pop(name, None)
        for name in style.keys() & _ATTRIBUTES:
            element.set(name, _UNIT.sub("", style.pop(name)))
        element.set("style", ";".join(f"{name}:{value}" for name, value in style.items()))
    for sheet in sheets:
        sheet.clear()
    return cascade.is_complete


class _Cascade:
    """The CSS cascade over a drawing's style sheets.

    `is_complete` turns False once a property has no value that can be worked out.
    """

    def __init__(self, css: str) -> None:
        self.is_complete = True
        self._matcher = cssselect2.Matcher()
        self._last_frames: dict[str, list[Any]] = {}
        self._add(tinycss2.parse_stylesheet(css, skip_comments=True, skip_whitespace=True))

    def _add(self, rules: list[Any]) -> None:
        """Register style rules and the last frames of animations, also inside at-rules."""
        for rule in rules:
            if rule.type == "qualified-rule":
                with suppress(cssselect2.SelectorError):
                    for selector in cssselect2.compile_selector_list(rule.prelude):
                        self._matcher.add_selector(selector, _parsed(rule.content))
            elif rule.type == "at-rule" and rule.content:
                prelude = tinycss2.serialize(rule.prelude).strip()
                inner = tinycss2.parse_rule_list(rule.content, True, True)
                if rule.lower_at_keyword == "keyframes":
                    self._last_frames[prelude] = list(_last_frame(inner))
                elif _applies(rule.lower_at_keyword, prelude):
                    self._add(inner)

    def declarations(self, node: Any) -> list[tuple[str, str]]:
        """Return the names and values that apply to an element, the weakest first.

        An animation that stays where it ends is taken at its end.
        """
        element = node.etree_element
        attributes = [
            (name, value)
            for name, value in element.items()
            if "var(" in value or (name.endswith(("fill", "stroke", "color")) and "(" in value)
        ]
        rules = [
            each for *_, pseudo, rule in self._matcher.match(node) if not pseudo for each in rule
        ]
        ranked = sorted([*rules, *_parsed(element.get("style", ""))], key=lambda d: d.important)
        animation = " ".join(_text(each) for each in ranked if each.name.startswith("animation"))
        if _FILLS_FORWARDS.search(animation):
            for word in re.split(r"[\s,]+", animation):
                ranked += self._last_frames.get(word, [])
        plain = [(name, value) for name, value in attributes if name != "style"]
        return plain + [(each.name, _text(each)) for each in ranked]

    def computed(self, declarations: list[tuple[str, str]], variables: Style) -> Style:
        """Return each property's winning value, with variables and colours worked out."""
        style: Style = {}
        for name, value in declarations:
            if not name.startswith(("--", "animation")):
                try:
                    style[name] = _resolved(value, variables, _DEEPEST)
                except LookupError:  # a variable that nothing sets
                    style[name] = "inherit"
                except _UnknownValueError:
                    if name not in style:
                        self.is_complete = False
        return style


def _applies(keyword: str, prelude: str) -> bool:
    """Whether the rules inside an at-rule count, in a current browser with a light screen."""
    if prelude.startswith("not"):
        return False
    if keyword == "media":
        return bool(_LIGHT_SCREEN.fullmatch(prelude))
    return keyword in ("supports", "layer")


def _parsed(css: Any) -> list[Any]:
    return [each for each in tinycss2.parse_blocks_contents(css) if each.type == "declaration"]


def _text(declaration: Any) -> str:
    return str(tinycss2.serialize(declaration.value)).strip()


def _last_frame(frames: list[Any]) -> Iterator[Any]:
    """Yield the declarations of the `to` or `100%` frame of a @keyframes rule."""
    for frame in frames:
        if frame.type != "qualified-rule":
            continue
        if re.search("to|100%", tinycss2.serialize(frame.prelude)):
            yield from _parsed(frame.content)


def _resolved(value: str, variables: Style, depth: int) -> str:
    """Return a value with its variables substituted and its colours in sRGB.

    Raises `LookupError` for a variable that is not set, or for nesting beyond `depth`.
    """
    if "(" not in value:
        return value.strip()
    if not depth:
        raise LookupError(value)
    tokens = tinycss2.parse_component_value_list(value)
    return "".join(_resolved_token(token, variables, depth - 1) for token in tokens).strip()


def _resolved_token(token: Any, variables: Style, depth: int) -> str:
    if token.type != "function":
        return str(token.serialize())
    arguments = tinycss2.serialize(token.arguments)
    if token.lower_name == "var":
        name, has_fallback, fallback = arguments.partition(",")
        value = variables.get(name.strip(), fallback) if has_fallback else variables[name.strip()]
        return _resolved(value, variables, depth)
    arguments = _resolved(arguments, variables, depth)
    if token.lower_name == "light-dark":
        return _split_arguments(arguments)[0]
    if token.lower_name == "color-mix":
        raise _UnknownValueError
    whole = f"{token.name}({arguments})"
    return _srgb(whole) if token.lower_name in _COLOUR_FUNCTIONS else whole


def _split_arguments(arguments: str) -> list[str]:
    return re.split(r",(?![^(]*\))", arguments)


def _srgb(colour: str) -> str:
    from coloraide import Color  # a tenth of a second that most drawings need not wait

    try:
        return str(Color(colour).convert("srgb").to_string(hex=True, fit="clip"))
    except ValueError:
        raise _UnknownValueError from None
