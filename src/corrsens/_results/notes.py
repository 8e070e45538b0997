"""What a reader of a result must know, as fields from which the sentences are made."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from corrsens._errors import listing

# More notes than this that differ in their inputs too are joined, at the price of some detail.
_MOST_ALIKE = 3


@dataclass(frozen=True)
class Note:
    """A finding about some outputs and inputs. Without outputs, it is about the whole analysis.

    `template` is a format string that reads well for one output and for several::

        {output}   output 'a'   each of the outputs 'a', 'b'    ({Output} starts a sentence)
        {name}     'a'          'a', 'b'
        {bare}     a            it
        {it}       it           each
        {its}      its          their
        {figure}   0.4          0.4 to 0.7                      (the least and largest `figures`)

    ``{inputs}`` lists the inputs. A user's names belong in the fields, and not in the template.
    """

    kind: str
    template: str
    outputs: Sequence[str] = ()
    inputs: Sequence[str] = ()
    figures: Sequence[float] = ()
    # False for what is too slight for a `CorrsensWarning`.
    warning: bool = True
    # True where it holds for other ones of the inputs in each output.
    inputs_differ: bool = False

    def __str__(self) -> str:
        several, names = len(self.outputs) > 1, listing(self.outputs)
        output = f"each of the outputs {names}" if several else f"output {names}"
        return self.template.format(
            output=output,
            Output=output[0].upper() + output[1:],
            name=names,
            bare="it" if several else "".join(self.outputs),
            it="each" if several else "it",
            its="their" if several else "its",
            inputs=("some of " if self.inputs_differ else "") + listing(self.inputs),
            figure=_Span(self.figures),
        )


@dataclass(frozen=True)
class _Span:
    figures: Sequence[float]

    def __format__(self, spec: str) -> str:
        least, largest = format(min(self.figures), spec), format(max(self.figures), spec)
        return least if least == largest else f"{least} to {largest}"


def merged(notes: Iterable[Note]) -> list[Note]:
    """Join the notes that differ only in their subjects and figures, and put warnings first."""
    alike: dict[object, dict[tuple[str, ...], list[Note]]] = {}
    for note in sorted(notes, key=lambda note: not note.warning):
        by_inputs = alike.setdefault((note.kind, note.template, note.warning), {})
        by_inputs.setdefault(tuple(note.inputs), []).append(note)
    joined = []
    for by_inputs in alike.values():
        groups = [_joined(group) for group in by_inputs.values()]
        if len(groups) > _MOST_ALIKE and all(note.outputs for note in groups):
            groups = [replace(_joined(groups), inputs_differ=True)]
        joined += groups
    return joined


def _joined(notes: Sequence[Note]) -> Note:
    return replace(
        notes[0],
        outputs=list(dict.fromkeys(output for note in notes for output in note.outputs)),
        inputs=list(dict.fromkeys(name for note in notes for name in note.inputs)),
        figures=[figure for note in notes for figure in note.figures],
    )
