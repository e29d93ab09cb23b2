"""YAML as people write it: read into plain values, with the line of each, within fixed limits.

PyYAML parses the text. The values are built here, because its own constructor follows YAML 1.1,
where ``1e-3`` is a string and ``010`` is 8, lets a key repeat, and expands aliases without limit.
"""

import re
from dataclasses import dataclass, field
from typing import Any, NoReturn, TypeAlias

import yaml

from phaseslip.errors import InputError

MAX_DEPTH = 20
MAX_VALUES = 200_000

Location: TypeAlias = tuple[str | int, ...]

_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_REAL = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_COMMA_NUMBER = re.compile(r"(?<![\w.,])[-+]?[0-9]+,[0-9]+(?![0-9.])")
_MERGE = "<<"
_TOO_DEEP = f"nested more than {MAX_DEPTH} levels deep, which is the limit"


@dataclass
class Node:
    """A value, its line (in a mapping, that of its key), and its extent with aliases expanded."""

    value: Any
    line: int
    children: "dict[str | int, Node]" = field(default_factory=dict)
    size: int = 1
    height: int = 0


def scalar(text: str) -> object:
    """An unquoted value, much as YAML 1.2 reads it."""
    number = text.replace("\N{MINUS SIGN}", "-")
    if _INTEGER.fullmatch(number):
        return int(number)
    if _REAL.fullmatch(number):
        real = float(number)
        # A count may be written as 1e3 or 47.0.
        return int(real) if real.is_integer() and abs(real) < 2**53 else real
    return _WORDS.get(text.lower(), text)


def decimal_comma_advice(text: str) -> str:
    return f"{text} has a decimal comma; write {text.replace(',', '.')}"


def parse(text: str, name: str) -> Node:
    return _Reader(text, name).document()


class _Reader:
    def __init__(self, text: str, name: str) -> None:
        self.text, self.name = text, name
        self.events = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        self.anchors: dict[str, Node] = {}
        self.count = 0

    def fail(self, line: int, message: str) -> NoReturn:
        raise InputError(f"{self.name}, line {line}: {message}")

    def document(self) -> Node:
        self._check_characters()
        documents: list[Node] = []
        try:
            for event in self.events:
                if isinstance(event, yaml.DocumentStartEvent):
                    node = self._node(next(self.events), 0)
                    documents += [] if node.value is None else [node]
                if len(documents) > 1:
                    self.fail(documents[1].line, "a second document starts here; remove the ---")
        except yaml.MarkedYAMLError as error:
            self._syntax_error(error)
        if not documents:
            self.fail(
                1, "the file is empty; list what to build under 'studies:', 'fits:' or 'paper:'"
            )
        return documents[0]

    def _check_characters(self) -> None:
        patterns = {
            r"(?m)^ *\t[ \t]*[^\s#]": "a tab in the indentation; YAML takes only spaces there",
            r"(?m)^(?: *|[^#\n]*[-:,])\xa0": "a no-break space; type an ordinary space",
            r"(?m)^```": "a Markdown fence, which is not part of the config; remove it",
            r"[\0-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]": "a control character; is this a text file?",
        }
        for pattern, message in patterns.items():
            if match := re.search(pattern, self.text):
                self.fail(self.text.count("\n", 0, match.start()) + 1, message)

    def _syntax_error(self, error: yaml.MarkedYAMLError) -> NoReturn:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        if "nesting depth" in str(error.problem):  # The parser reads ahead, and has its own limit.
            self.fail(line, _TOO_DEEP)
        message = f"not valid YAML: {error.problem}"
        if error.context and error.context_mark:
            message += f" {error.context} from line {error.context_mark.line + 1}"
        self.fail(line, f"{message}; check the indentation, brackets, quotes and colons")

    def _node(self, event: Any, depth: int) -> Node:
        line = event.start_mark.line + 1
        if depth > MAX_DEPTH:
            self.fail(line, _TOO_DEEP)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(str(event.anchor), line, depth)
        if event.tag:
            self.fail(line, f"the tag {event.tag} is not supported; remove it")
        self._count(1, line)
        if isinstance(event, yaml.ScalarEvent):
            node = Node(event.value if event.style else scalar(event.value), line)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = self._sequence(event, depth)
        else:
            node = self._mapping(line, depth)
        if node.children:
            node.size += sum(child.size for child in node.children.values())
            node.height = 1 + max(child.height for child in node.children.values())
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def _count(self, values: int, line: int) -> None:
        self.count += values
        if self.count > MAX_VALUES:
            self.fail(line, f"more than {MAX_VALUES:,} values with aliases expanded, the limit")

    def _alias(self, anchor: str, line: int, depth: int) -> Node:
        if (node := self.anchors.get(anchor)) is None:
            self.fail(line, f"the alias *{anchor} needs a complete &{anchor} above it")
        if depth + node.height > MAX_DEPTH:
            self.fail(line, _TOO_DEEP)
        self._count(node.size, line)
        return Node(node.value, line, node.children, node.size, node.height)

    def _sequence(self, start: Any, depth: int) -> Node:
        items: list[Node] = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self._node(event, depth + 1))
        line = start.start_mark.line + 1
        if start.flow_style and not any(item.children for item in items):
            end: Any = event.end_mark
            self._check_commas(self.text[start.start_mark.index : end.index], line)
        return Node([item.value for item in items], line, dict(enumerate(items)))

    def _check_commas(self, text: str, line: int) -> None:
        """``[0,1, 0,2]`` is valid YAML for four integers, which its writer never meant."""
        text = re.sub(r"#.*|\"[^\"]*\"|'[^']*'", "", text)
        spaced = re.search(r",\s|;|\d\s+[-+]?\d", text)
        for match in _COMMA_NUMBER.finditer(text):
            if spaced or re.search(r"^[-+]?0,|,0\d", match[0]):
                advice = f"{decimal_comma_advice(match[0])}, or put a space between two numbers"
                self.fail(line + text.count("\n", 0, match.start()), advice)

    def _mapping(self, line: int, depth: int) -> Node:
        children: dict[str | int, Node] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key, key_line = self._key(event)
            if key in children:
                self.fail(key_line, f"the key {key!r} repeats that of line {children[key].line}")
            children[key] = self._node(next(self.events), depth + 1)
            children[key].line = key_line
        if _MERGE in children:
            children = self._merged(children.pop(_MERGE)) | children
        return Node({key: child.value for key, child in children.items()}, line, children)

    def _key(self, event: Any) -> tuple[str, int]:
        line, index = event.start_mark.line + 1, event.start_mark.index
        if not isinstance(event, yaml.ScalarEvent):
            self.fail(line, "a key must be plain text")
        # In {theta: 0,1} the 1 arrives as a key.
        whole = re.search(r"[-+]?[0-9]+,$", self.text[max(index - 30, 0) : index])
        if whole and event.value[:1].isdigit():
            self.fail(line, decimal_comma_advice(whole[0] + event.value))
        return event.value, line

    def _merged(self, node: Node) -> dict[str | int, Node]:
        merged: dict[str | int, Node] = {}
        for part in node.children.values() if isinstance(node.value, list) else [node]:
            if not isinstance(part.value, dict):
                self.fail(node.line, f"{_MERGE} takes a mapping or a list of mappings")
            merged = part.children | merged
        return merged
