"""Reading YAML settings, and wording what is wrong with them."""

import functools
import operator
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, TypeVar

import pydantic
import yaml

from corrsens._core.errors import CorrsensError, suggestion
from corrsens._files.text import clean_name, decode, folded, parse_number, read_bytes

_MOST_BYTES = 16 * 2**20
_MOST_VALUES = 5_000_000
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
Place = tuple[str | int, ...]


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, not {str(value).lower()}")
    return value


Number = Annotated[float, pydantic.BeforeValidator(_no_boolean)]
Whole = Annotated[int, pydantic.BeforeValidator(_no_boolean)]


class Section(pydantic.BaseModel):
    """Settings that refuse unknown keys, but forgive letter case in the known ones."""

    model_config = pydantic.ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )

    @pydantic.model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        known = {folded(str(key)): value for key, value in given.items()}
        if len(known) < len(given):
            raise ValueError("a key appears twice, in different letter case")
        for key in known:
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {key!r}; {suggestion(key, cls.model_fields)}")
        return known


S = TypeVar("S", bound=Section)


class Source:
    """Where settings came from, to say so in an error."""

    def __init__(self, name: str, lines: Mapping[Place, int] | None = None) -> None:
        self.name, self.lines = name, lines or {}

    def fault(self, place: Place, cause: str) -> CorrsensError:
        keys = [folded(key) if isinstance(key, str) else key for key in place]
        if unknown := re.match(r"unknown key '(.*?)'", cause):
            keys.append(unknown[1])
        known = (tuple(keys[:n]) for n in range(len(keys), 0, -1))
        line = next((f", line {self.lines[key]}" for key in known if key in self.lines), "")
        path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in place)
        return CorrsensError(f"{self.name}{line}: {path[1:]}{': ' if place else ''}{cause}")

    @contextmanager
    def at(self, *place: str | int) -> Iterator[None]:
        """Name this key in the errors that arise within."""
        try:
            yield
        except CorrsensError as error:
            raise self.fault(place, str(error)) from None

    def validate(self, section: type[S], given: Any, *place: str) -> S:
        try:
            return section.model_validate(given)
        except pydantic.ValidationError as error:
            faults = [self._explain(section, place, fault) for fault in error.errors()[:10]]
            raise CorrsensError("\n".join(dict.fromkeys(faults))) from None

    def _explain(self, section: type[S], place: Place, fault: Any) -> str:
        cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "should")
        if fault["type"] == "missing":
            cause = "this key is missing"
        elif fault["type"] in ("model_type", "dict_type"):
            cause = f"expected keys with values, not {str(fault['input'])[:60]!r}"
        elif fault["type"] != "value_error":
            cause += f", not {fault['input']!r:.60}"
        return str(
            self.fault((*place, *(key for key in fault["loc"] if key not in _BRANCHES)), cause)
        )


_BRANCHES = ("<path>", "<names>", "<other>")


def either(other: Any, *, names: bool = False) -> Any:
    """The type of a path, of `other`, or perhaps of a list of names.

    An error speaks only of the one that the value resembles.
    """

    def branch(value: Any) -> str:
        return _BRANCHES[
            0 if isinstance(value, str) else 1 if names and isinstance(value, list) else 2
        ]

    kinds = zip((str, list[str], other), _BRANCHES, strict=True)
    tagged = [
        Annotated[kind, pydantic.Tag(tag)] for kind, tag in kinds if names or tag != "<names>"
    ]
    return Annotated[functools.reduce(operator.or_, tagged), pydantic.Discriminator(branch)]


def read_yaml(path: Path) -> tuple[Any, Source]:
    """Parse YAML without its traps: keys stay text, 1e-5 is a number, and no key may repeat."""
    text = decode(read_bytes(path, _MOST_BYTES), path).replace("\xa0", " ")
    # YAML forbids tabs in indentation, but editors put them there.
    text = re.sub(r"(?m)^[ \t]+", lambda indent: indent[0].expandtabs(8), text)
    text = re.sub(r"(?m)(?<=:)\t+|[ \t]+$", " ", text)
    lines: dict[Place, int] = {}
    budget = iter(range(_MOST_VALUES))

    def convert(node: yaml.Node, place: Place) -> Any:
        if next(budget, None) is None or len(place) > 50:
            raise CorrsensError(f"{path} holds too many values, or refers to itself")
        if isinstance(node, yaml.SequenceNode):
            return [convert(item, (*place, n)) for n, item in enumerate(node.value)]
        if isinstance(node, yaml.ScalarNode):
            return node.value if node.style else _scalar(node.value)
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, value in node.value:
            key, line = clean_name(str(key_node.value)), key_node.start_mark.line + 1
            if key == "<<" and isinstance(value, yaml.MappingNode):
                merged |= convert(value, place)
                continue
            if key in own:
                raise CorrsensError(f"{path}, line {line}: the key {key!r} appears twice")
            if isinstance(value, yaml.ScalarNode) and not value.value and key[:1].isdigit():
                raise CorrsensError(
                    f"{path}, line {line}: a comma before {key!r} ends the value; write decimals "
                    f"with a point"
                )
            lines[*place, folded(key)] = line
            own[key] = convert(value, (*place, folded(key)))
        return merged | own

    try:
        root = yaml.compose(text, Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.context_mark or error.problem_mark
        line = f", line {mark.line + 1}" if mark else ""
        raise CorrsensError(f"{path}{line}: this is not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise CorrsensError(f"{path}: this is not valid YAML: {error}") from None
    if root is None:
        raise CorrsensError(f"{path} is empty")
    return convert(root, ()), Source(str(path), lines)


def _scalar(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if re.fullmatch(r"[-+]?[0-9]{1,100}", text):
        return int(text)
    number = parse_number(text)
    return text if number is None else number
