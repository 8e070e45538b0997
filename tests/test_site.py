"""The site's builder, on pages of this test's own: what it makes, and each fault that stops it."""

import re
import shutil
import subprocess
import sys
import zlib

import pytest
from support import ROOT
from test_docstrings import PUBLIC

import corrsens as cs

pytestmark = pytest.mark.xdist_group("site")  # Each of the two builds is made once.

README = """\
# Home

<img src="docs/images/a.png" width="100" alt="A picture">

See the [licence](LICENSE) and [a heading](docs/first.md#what-is-μ-in-xy).
"""
NAVIGATION = """\
```{toctree}
:hidden:

docs/second
docs/first
API reference <docs/site/api/corrsens>
docs/site/api/corrsens.testfunctions
```
"""
FIRST = r"""# First

## What is μ*, in `x.y`?

A subsidy of $500 or $600 moves the heteroskedastic $\sigma^2$, in \$. [Home](../README.md#home),
an [example](../examples/ngspice), ![a picture](images/a.png) and [its file](images/a.png).

$$
a = b \\ c = \frac{1}{2}
$$

```console
$ echo $HOME
$ true
```

```yaml title="study.yaml"
seed: 1
```
"""
# A line that is added to a page, and what the build says of it.
FAULTS_OF_PAGES = {
    r"$\frac{1}$": r"docs/second.md:\d+: .*broken formula \\frac",
    "$$\n\\sigmaa\n$$": r"docs/second.md:\d+: .*broken formula \s*\\sigmaa",
    "An open $x_1 formula.": r"docs/second.md:\d+: .*a \$ opens or closes no formula",
    "[a](third.md)": r"docs/second.md:\d+: .*not found: 'third.md'",
    "[a](../examples/none)": r"docs/second.md:\d+: .*not found: '../examples/none'",
    "[a](first.md#elsewhere)": r"docs/second.md:\d+: .*elsewhere",
    "[a](#nowhere)": r"docs/second.md:\d+: .*nowhere",
    "![a](images/b.png)": r"docs/second.md:\d+: .*not readable: docs/images/b.png",
    '<img src="images/c.png">': r"docs/second.md.*not readable: docs/images/c.png",
    '<a href="first.html#gone">a</a>': r"docs/second.md.*#gone\S* cannot be checked",
    '<img src="https://example.invalid/d.png">': r"d.png would be loaded from the web",
}
# A change to the docstrings of testfunctions.py, and what the build says of it.
FAULTS_OF_DOCSTRINGS = {
    ("`Result.to_frame`", "`Result.to_fram`"): r"not found: Result.to_fram\b",
    ("interact [1]_", "interact [7]_"): r"sobol_g:\d+: .*7",
    ("``Π (|4", "Π (|4"): r"sobol_g:\d+: .*substitution",
    ("    alpha : float", "    alfa : float"): r"PR02: Unknown parameters \{'alfa'\}",
    ("    delta : float", "        float"): r"PR01: Parameters \{.*'delta'",
    ("Attributes\n    ----------", "Attributes\n    -----"): r"wrong underline length",
    ("    References\n", "    Literature\n"): r"Literature",
    (
        "    def __call__",
        "    def bare(self): ...\n\n    def __call__",
    ): r"Benchmark.bare'\S*\s+GL08",
}


def project(folder):
    """The builder and the package, with the pages above."""
    for part in ("docs/site", "examples", "src"):
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("*-results"))
    files = {
        "README.md": README,
        "LICENSE": "The terms of use",
        "docs/first.md": FIRST,
        "docs/second.md": "# Second\n",
        "docs/site/navigation.md": NAVIGATION,
        "docs/site/api/corrsens.gone.rst": ".. autofunction:: corrsens.gone\n",
        "results/table.csv": "1\n",
        "results/docs/stale.html": "",
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    (folder / "docs/images").mkdir()
    shutil.copy(next(ROOT.glob("docs/images/*.png")), folder / "docs/images/a.png")
    return folder


def build(folder):
    command = [sys.executable, folder / "docs/site/build.py"]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = project(tmp_path_factory.mktemp("a sound project"))
    done = build(folder)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.endswith(f"{folder / 'results/docs/index.html'}\n")
    return folder / "results/docs"


@pytest.fixture(scope="module")
def complaints(tmp_path_factory):
    folder = project(tmp_path_factory.mktemp("broken"))
    (folder / "docs/second.md").write_text("\n\n".join(["# Second", *FAULTS_OF_PAGES]))
    (folder / "docs/forgotten.md").write_text("# Forgotten\n")
    module = folder / "src/corrsens/testfunctions.py"
    for old, new in FAULTS_OF_DOCSTRINGS:
        assert old in module.read_text()
        before, _, after = module.read_text().rpartition(old)
        module.write_text(before + new + after)
    done = build(folder)
    assert done.returncode == 1
    return done.stderr


def test_the_readme_is_the_home_page_and_has_the_navigation(site):
    home = (site / "index.html").read_text()
    assert "<h1>Home" in home
    entries = re.findall(r'class="toctree-l1[^>]*><a [^>]*>(.*?)</a>', home)
    assert entries == ["Second", "First", "API reference", "testfunctions"]


def test_the_readme_lists_the_pages_of_the_navigation_in_the_same_order():
    rows = re.findall(r"^\| \[.*?\]\((.*?)\.md\)", (ROOT / "README.md").read_text(), re.MULTILINE)
    navigation = (ROOT / "docs/site/navigation.md").read_text()
    assert rows == re.findall(r"^[\w/-]+$", navigation, re.MULTILINE)


def test_formulas_are_typeset_and_prices_and_prompts_are_not(site):
    page = (site / "docs/first.html").read_text()
    inline, block = re.findall("<math.*?</math>", page, flags=re.DOTALL)
    assert "<msup><mi>σ</mi><mn>2</mn></msup>" in inline
    assert "<mfrac><mn>1</mn><mn>2</mn></mfrac>" in block
    assert block.count("<mtr>") == 2
    assert "$500 or $600" in page
    assert "$HOME" in page
    assert 'class="caption-text">study.yaml<' in page


def test_a_linked_file_or_folder_is_in_the_site(site):
    licence = re.search(r'href="([^"]*LICENSE)"', (site / "index.html").read_text())[1]
    assert (site / licence).read_text() == "The terms of use"
    assert 'href="site/examples.html#examples-ngspice"' in (site / "docs/first.html").read_text()
    assert "filter.cir" in (site / "docs/site/examples.html").read_text()


def test_the_search_knows_the_pages_and_the_docstrings(site):
    index = (site / "searchindex.js").read_text()
    assert '"heteroskedast"' in index
    assert '"plan_shapley"' in index


def test_the_styles_load_only_files_of_the_site(site):
    loaded = [
        style.parent / address
        for style in site.rglob("*.css")
        for address in re.findall(r"""url\(["']?(?!["']?data:)([^"')]*)""", style.read_text())
    ]
    assert any(file.suffix == ".ttf" for file in loaded)
    assert [file for file in loaded if not file.is_file()] == []


def test_the_reference_has_every_public_name_and_no_private_path(site):
    inventory = zlib.decompress((site / "objects.inv").read_bytes().split(b"\n", 4)[4]).decode()
    # Sphinx also lists where a class is defined, with the priority -1 that hides it from readers.
    documented = set(re.findall(r"^(\S+) py:\w+ \d", inventory, flags=re.MULTILINE))
    expected = {"corrsens"}
    for name in {*PUBLIC, *cs.__all__} - {"corrsens"}:
        is_exported = name.partition(".")[0] in cs.__all__
        expected.add(f"corrsens.{name}" if is_exported else f"corrsens.testfunctions.{name}")
    assert documented == expected
    for page in (site / "docs/site/api").iterdir():
        assert not re.search(r"corrsens\._[a-z]", page.read_text()), page.name


def test_the_sections_of_a_docstring_are_rendered_and_linked(site):
    page = (site / "docs/site/api/corrsens.plan_shapley.html").read_text()
    _, text = page.split("<article")
    for part in ("Parameters", "See also", "References", "Examples", "highlight-default"):
        assert part in text
    assert 'href="corrsens.Plan.html#corrsens.Plan.run"' in text
    citation = re.search(r'href="#([\w-]+)"[^>]*>(?:<span>)?\[1\]', text)[1]
    assert re.search(rf'id="{citation}"(?:(?!</div>).)*Owen', text, flags=re.DOTALL)
    assert "python:" not in text


def test_the_build_replaces_its_own_folder_and_touches_no_other_result(site):
    assert sorted(path.name for path in site.parent.iterdir()) == ["docs", "table.csv"]
    assert not (site / "stale.html").exists()


@pytest.mark.parametrize(
    "complaint",
    [
        *FAULTS_OF_PAGES.values(),
        *FAULTS_OF_DOCSTRINGS.values(),
        "docs/forgotten.md: .*isn't included in any toctree",
    ],
)
def test_a_fault_fails_the_build_and_is_named(complaints, complaint):
    assert re.search(complaint, complaints, flags=re.MULTILINE), complaints
