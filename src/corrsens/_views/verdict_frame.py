"""The table of verdicts, which shows them however long it is. Importing it imports pandas."""

import textwrap

import pandas as pd


class VerdictFrame(pd.DataFrame):  # type: ignore[misc]
    """A DataFrame that prints all its rows and its notes. What is derived from it is plain."""

    def __repr__(self) -> str:
        if self.empty or list(self.columns[:2]) != ["input", "verdict"]:
            return str(super().__repr__())
        width = pd.get_option("display.width") or 80
        # pandas would leave out the middle columns. Here the last ones give way.
        for count in range(len(self.columns), 1, -1):
            text = self.iloc[:, :count].to_string(float_format="{:.3g}".format)
            if max(map(len, text.splitlines())) <= width:
                break
        notes = list(self.attrs.get("notes", ()))
        if hidden := [str(column) for column in self.columns[count:]]:
            notes.insert(0, f"[No room to print {', '.join(hidden)}]")
        return "\n".join([text, *(textwrap.fill(note, width) for note in notes)])
