import random
import shutil
import subprocess

import pytest

from tracker.base.latex import escaped, tabular


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("R&D_1 50% #2 $x$", r"R\&D\_1 50\% \#2 \$x\$"),
        (r"\input{a}", r"\textbackslash{}input\{a\}"),
        ("[1]\n\n*", "{[}1{]} {*}"),
        ("Zoe\u0308 −2 ± 1", r"Zoë $-$2 $\pm$ 1"),
        ("猫", r"\ifdefined\Umathchar 猫\else(U+732B)\fi{}"),
    ],
)
def test_text_stays_text(text, source):
    assert escaped(text) == source


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_a_table_of_any_characters_compiles_without_a_package(tmp_path):
    characters = [chr(code) for code in (*range(0x500), *range(0x2000, 0x2220), 0x1F600)]
    random.Random(0).shuffle(characters)
    cells = ["".join(characters[first : first + 20]) for first in range(0, len(characters), 20)]
    table = tabular(["[a", "*b"], [["[x]", cell] for cell in cells], ["100% \\ {"])
    document = r"\documentclass{article}\begin{document}" + table + r"\end{document}"
    (tmp_path / "report.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-draftmode", "-halt-on-error", "report.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, input=b"", timeout=60)
    assert done.returncode == 0, done.stdout[-500:]
