"""Tables for LaTeX. They need no package, and a user's text stays text."""

import unicodedata
from collections.abc import Sequence

_SYMBOLS = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    **{mark: f"{{{mark}}}" for mark in "[]*"},  # which would be arguments of the \\ before them
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "–": "--",
    "—": "---",
    "−": "$-$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "·": r"$\cdot$",
    "°": r"$^\circ$",
    "²": "$^2$",
    "³": "$^3$",
    "₀": "$_0$",
    "½": r"$\frac12$",
    "α": r"$\alpha$",
    "θ": r"$\theta$",
    "π": r"$\pi$",
    "µ": r"$\mu$",
    "μ": r"$\mu$",
    "σ": r"$\sigma$",
    "τ": r"$\tau$",
    "φ": r"$\varphi$",
    "ω": r"$\omega$",
}
_ACCENTS = set("\u0300\u0301\u0302\u0303\u0308\u030a")
_IN_EVERY_FONT = set("ßæÆøØœŒłŁçÇčČšŠžŽ‘’“”…")
_PAGE_CHARACTERS = 72  # about as many as fit across an article's text
_SHRINKING = (
    "% A wide table: it is scaled to the page if graphicx is loaded, and otherwise set small.",
    r"{\providecommand{\resizebox}[3]{\scriptsize\setlength{\tabcolsep}{2pt}#3}%",
    r"\noindent\resizebox{\linewidth}{!}{%",
)


def escaped(text: str) -> str:
    """The text as LaTeX prints it, on one line."""
    return "".join(map(_character, unicodedata.normalize("NFC", " ".join(text.split()))))


def _character(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if not character.isprintable():
        return ""
    is_accented_latin = (
        ord(character) < 256 and unicodedata.normalize("NFD", character)[-1] in _ACCENTS
    )
    if character.isascii() or is_accented_latin or character in _IN_EVERY_FONT:
        return character
    # XeTeX and LuaTeX can set any character. pdfTeX would stop, so there it is named by its code.
    return rf"\ifdefined\Umathchar {character}\else(U+{ord(character):04X})\fi{{}}"


def tabular(header: Sequence[str], rows: Sequence[Sequence[str]], notes: Sequence[str] = ()) -> str:
    """To `\\input` in a document. The first column is set left, and the notes go underneath."""

    def line(cells: Sequence[str]) -> str:
        return " & ".join(map(escaped, cells)) + r" \\"

    lines = [
        rf"\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}",
        *(r"\hline", line(header), r"\hline", *map(line, rows), r"\hline"),
        r"\end{tabular}%",
    ]
    width = sum(max(map(len, column)) + 2 for column in zip(header, *rows, strict=True))
    if width > _PAGE_CHARACTERS:
        lines = [*_SHRINKING, *lines, "}}"]
    if notes:
        lines.append(rf"\par\smallskip{{\footnotesize {escaped(' '.join(notes))}\par}}")
    return "\n".join(lines) + "\n"
