# Usage: typeset.sh ENGINE PDF SOURCE...
set -euo pipefail
engine=$1 pdf=$2
build=$(dirname "$pdf")/typeset
rm -rf "$build"
mkdir "$build"
cp "${@:3}" "$build"
# With a fixed date, the same sources give the same bytes.
export SOURCE_DATE_EPOCH=0 FORCE_SOURCE_DATE=1
if [ "$engine" = latexmk ]; then
    (cd "$build" && latexmk -norc -pdf -interaction=nonstopmode -halt-on-error paper.tex)
else
    (cd "$build" && tectonic --keep-logs paper.tex)
fi
mv "$build/paper.pdf" "$pdf"
