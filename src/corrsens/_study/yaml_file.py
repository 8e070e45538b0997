"""Reading YAML settings, and wording what is wrong with them."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, TypeVar

import pydantic
import yaml

from corrsens._errors import CorrsensError, suggestion
from corrsens._readers import yaml_values
from corrsens._readers.encoding import decode
from corrsens._readers.text import clean_name, folded, read_bytes, say

# The limits are ours. They stop a wrong file, or aliases that multiply, from filling the memory.
_MOST_BYTES = 16 * 2**20
_MOST_FROM_ALIASES = 200_000
_MOST_LEVELS = 50
_MOST_SURPRISES = 10
_TAG_PREFIX = "tag:yaml.org,2002:"
_TAGS = {
    yaml.ScalarNode: ("str", "int", "float", "bool", "null"),
    yaml.SequenceNode: ("seq", "python/tuple"),
    yaml.MappingNode: ("map",),
}
# The keys of a study that hold names or paths. These keep their spelling, be it 010 or true.
_NAMES = re.compile(
    r"inputs\[\d+\]|(outputs|groups\..+|model\.(depends_on|templates))(\[\d+\])?|"
    r"inputs\..+\.values\[\d+\]|correlation\[\d+\]\[[01]\]|draws(\[\d+\])?|"
    r"data|estimates|covariance|model\.command|report\.title|resources\.(partition|account)"
)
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


def _dotted(place: Place) -> str:
    path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in place)
    return path.removeprefix(".")


class Source:
    """Where settings came from, to say so in an error."""

    def __init__(self, name: str, lines: Mapping[Place, int] | None = None) -> None:
        self.name, self.lines = name, lines or {}

    def fault(self, place: Place, cause: str) -> CorrsensError:
        keys = list(_folded_place(place))
        if unknown := re.match(r"unknown key '(.*?)'", cause):
            keys.append(unknown[1])
        known = (tuple(keys[:n]) for n in range(len(keys), 0, -1))
        line = next((f", line {self.lines[key]}" for key in known if key in self.lines), "")
        return CorrsensError(f"{self.name}{line}: {_dotted(place)}{': ' if place else ''}{cause}")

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
        keys = [key for key in fault["loc"] if key not in _BRANCHES]
        return str(self.fault((*place, *keys), cause))


_BRANCHES = ("<path>", "<names>", "<other>")


def either(other: Any, *, names: bool = False) -> Any:
    """The type of a path, of `other`, or perhaps of a list of names.

    An error speaks only of the one that the value resembles.
    """

    def branch(value: Any) -> str:
        if isinstance(value, str):
            return "<path>"
        return "<names>" if names and isinstance(value, list) else "<other>"

    kinds: Any = Annotated[str, pydantic.Tag("<path>")]
    if names:
        kinds |= Annotated[list[str], pydantic.Tag("<names>")]
    kinds |= Annotated[other, pydantic.Tag("<other>")]
    return Annotated[kinds, pydantic.Discriminator(branch)]


def read_yaml(path: Path) -> tuple[Any, Source]:
    """Parse YAML without its traps: keys stay text, 1e-5 is a number, and no key may repeat."""
    text = decode(read_bytes(path, _MOST_BYTES), path).replace("\xa0", " ")
    # YAML forbids tabs in indentation, but editors put them there.
    text = re.sub(r"(?m)^[ \t]+", lambda indent: indent[0].expandtabs(8), text)
    text = re.sub(r"(?m)(?<=:)\t+|[ \t]+$", " ", text)
    try:
        root = yaml.compose(text, Loader=_Loader)
    except yaml.MarkedYAMLError as error:
        mark = error.context_mark or error.problem_mark
        line = f", line {mark.line + 1}" if mark else ""
        raise CorrsensError(f"{path}{line}: this is not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise CorrsensError(f"{path}: this is not valid YAML: {error}") from None
    if root is None:
        raise CorrsensError(f"{path} is empty")
    sizes: dict[int, int] = {}
    if _expanded_size(root, sizes, path) - len(sizes) > _MOST_FROM_ALIASES:
        raise CorrsensError(f"{path}: its aliases stand for over {_MOST_FROM_ALIASES:,} values")
    reader = _Reader(path)
    content = reader.convert(root, ())
    if surprises := sorted(reader.surprises.values()):
        lines = list(dict.fromkeys(line for line, _ in surprises))
        texts = [text for _, text in surprises[:_MOST_SURPRISES]]
        if len(surprises) > _MOST_SURPRISES:
            texts.append(f"So are {len(surprises) - _MOST_SURPRISES:,} more values")
        say(path, lines, ". ".join(texts))
    return content, Source(str(path), reader.lines)


def _expanded_size(node: yaml.Node, sizes: dict[int, int], path: Path, level: int = 0) -> int:
    """How many values a node holds once its aliases are spelled out. Each is visited once."""
    if level > _MOST_LEVELS:
        raise CorrsensError(f"{path} is nested over {_MOST_LEVELS} deep, or refers to itself")
    if id(node) not in sizes:
        children = node.value if isinstance(node, yaml.SequenceNode) else []
        if isinstance(node, yaml.MappingNode):
            children = [part for pair in node.value for part in pair]
        sizes[id(node)] = 1 + sum(_expanded_size(c, sizes, path, level + 1) for c in children)
    return sizes[id(node)]


class _Loader(yaml.BaseLoader):
    def resolve(self, kind: Any, value: Any, implicit: Any) -> str:
        """Leave a node without a tag unless the file gives one."""
        return ""


class _Reader:
    """Turns YAML's nodes into values, and notes the line of each key."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.lines: dict[Place, int] = {}
        self.surprises: dict[Place, tuple[int, str]] = {}

    def fault(self, node: yaml.Node, cause: str) -> CorrsensError:
        return CorrsensError(f"{self.path}, line {node.start_mark.line + 1}: {cause}")

    def convert(self, node: yaml.Node, place: Place) -> Any:
        if len(place) > _MOST_LEVELS:  # by a chain of aliases
            raise CorrsensError(f"{self.path} is nested over {_MOST_LEVELS} deep")
        self.surprises.pop(place, None)  # A mapping's own value replaces a merged one.
        if node.tag and node.tag not in [_TAG_PREFIX + tag for tag in _TAGS[type(node)]]:
            tag = node.tag.replace(_TAG_PREFIX, "!!")
            advice = "put text that starts with ! in quotes"
            raise self.fault(node, f"the tag {tag} is not known here; {advice}")
        if isinstance(node, yaml.SequenceNode):
            return [self.convert(item, (*place, n)) for n, item in enumerate(node.value)]
        if isinstance(node, yaml.ScalarNode):
            return self._scalar(node, place)
        return self._mapping(node, place)

    def _scalar(self, node: yaml.ScalarNode, place: Place) -> Any:
        text = node.value
        if tag := node.tag.removeprefix(_TAG_PREFIX):
            try:
                return yaml_values.tagged(tag, text)
            except ValueError:
                raise self.fault(node, f"{text!r} is no !!{tag}") from None
        if node.style:
            return text
        value, key = yaml_values.plain(text), _dotted(_folded_place(place))
        if _NAMES.fullmatch(key):
            is_unset = value is None and not (text.isalpha() and isinstance(place[-1], int))
            return None if is_unset else text
        # Nothing checks the type of a parameter before the model gets it.
        if key.startswith("model.parameters.") and (surprise := yaml_values.surprise(text)):
            self.surprises[place] = node.start_mark.line + 1, f"{_dotted(place)}: {surprise}"
        return value

    def _mapping(self, node: yaml.Node, place: Place, depth: int = 0) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, value in sorted(node.value, key=lambda pair: not _is_merge(pair[0])):
            if not isinstance(key_node, yaml.ScalarNode):
                raise self.fault(key_node, "a key must be a name; put text with { or [ in quotes")
            if _is_merge(key_node):
                # Of several mappings, the first one wins.
                for part in value.value[::-1] if isinstance(value, yaml.SequenceNode) else [value]:
                    if depth > _MOST_LEVELS:
                        raise self.fault(key_node, "<< merges too much")
                    if not isinstance(part, yaml.MappingNode):
                        raise self.fault(key_node, "<< takes a mapping, or a list of mappings")
                    merged |= self._mapping(part, place, depth + 1)
                continue
            key = clean_name(key_node.value)
            if key in own:
                raise self.fault(key_node, f"the key {key!r} appears twice")
            if isinstance(value, yaml.ScalarNode) and not value.value and not value.style:
                self._check_bare_key(key_node, key)
            self.lines[_folded_place((*place, key))] = key_node.start_mark.line + 1
            own[key] = self.convert(value, (*place, key))
        return merged | own

    def _check_bare_key(self, node: yaml.ScalarNode, key: str) -> None:
        """Within braces, a slip of punctuation makes a key without a value."""
        if key[:1].isdigit():
            raise self.fault(
                node, f"a comma before {key!r} ends the value; write decimals with a point"
            )
        if not node.style and re.search("[:=]", key):
            raise self.fault(node, f"{key!r} has no value; write a colon and a space after a key")


def _is_merge(key: yaml.Node) -> bool:
    return isinstance(key, yaml.ScalarNode) and key.value == "<<" and not key.style


def _folded_place(place: Place) -> Place:
    return tuple(folded(key) if isinstance(key, str) else key for key in place)
