"""The report's own LaTeX formulas, as MathML for the page, Office Math for Word, and text for a terminal."""

import re
from xml.etree.ElementTree import Element, fromstring
from xml.sax.saxutils import escape

from latex2mathml.converter import convert

from labctl.language import Language, localise

_OFFICE_MATH = "http://schemas.openxmlformats.org/officeDocument/2006/math"
_LAYOUTS = {
    "mfrac": ("f", ("num", "den")),
    "msub": ("sSub", ("e", "sub")),
    "msup": ("sSup", ("e", "sup")),
    "msubsup": ("sSubSup", ("e", "sub", "sup")),
}
"""Office Math's name for each MathML layout, and for its arguments in order."""
_BRACKETS = {"(": ")", "|": "|"}


def mathml(latex: str, language: Language) -> str:
    """MathML without its namespace, as HTML takes it. Bars and slashes are set tight, and Γ upright, as in TeX."""
    markup = re.sub(r' xmlns="[^"]*"', "", convert(latex))
    markup = re.sub(
        r"<mo[^>]*>(&#x0007C;|&#x0002F;)</mo>", r'<mo lspace="0" rspace="0" stretchy="false">\1</mo>', markup
    )
    markup = markup.replace("<mi>&#x00393;", '<mi mathvariant="normal">&#x00393;')
    return re.sub(r"<mn>[^<]*", lambda number: localise(number[0], language), markup)


def office_math(latex: str, language: Language, properties: str = "") -> str:
    """An `m:oMath` element, which Word edits as an equation. `properties` is XML that each of its runs gets."""
    body = _sequence(list(fromstring(mathml(latex, language))), properties)
    return f'<m:oMath xmlns:m="{_OFFICE_MATH}">{body}</m:oMath>'


def _run(text: str, style: str, properties: str) -> str:
    own = f"<m:rPr>{style}</m:rPr>" if style else ""
    return f'<m:r>{own}{properties}<m:t xml:space="preserve">{escape(text)}</m:t></m:r>'


def _sequence(nodes: list[Element], properties: str) -> str:
    """Siblings in a row. A pair of brackets or bars becomes one delimiter, which grows with what it holds."""
    for start, node in enumerate(nodes):
        if node.tag == "mo" and (closing := _BRACKETS.get(node.text or "")):
            end = next((at for at in range(start + 1, len(nodes)) if _closes(nodes[at], closing)), None)
            if end is None:
                continue
            marks = f'<m:dPr><m:begChr m:val="{node.text}"/><m:endChr m:val="{closing}"/></m:dPr>'
            group = f"<m:d>{marks}<m:e>{_sequence(nodes[start + 1 : end], properties)}</m:e></m:d>"
            if nodes[end].tag == "msup":  # as in |V|², where the power is written on the last bar
                power = _element(nodes[end][1], properties)
                group = f"<m:sSup><m:e>{group}</m:e><m:sup>{power}</m:sup></m:sSup>"
            return _sequence(nodes[:start], properties) + group + _sequence(nodes[end + 1 :], properties)
    return "".join(_element(node, properties) for node in nodes)


def _closes(node: Element, closing: str) -> bool:
    return (node[0] if node.tag == "msup" else node).text == closing


def _element(node: Element, properties: str) -> str:
    text = node.text or ""
    if node.tag in _LAYOUTS:
        name, roles = _LAYOUTS[node.tag]
        parts = (
            f"<m:{role}>{_element(each, properties)}</m:{role}>"
            for role, each in zip(roles, node, strict=True)
        )
        return f"<m:{name}>{''.join(parts)}</m:{name}>"
    if node.tag == "msqrt":
        inside = _sequence(list(node), properties)
        return f'<m:rad><m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/><m:e>{inside}</m:e></m:rad>'
    if node.tag == "mspace":
        return _run("\u2003\u2003" if node.get("width") == "2em" else "\u2009", "<m:nor/>", properties)
    if node.tag == "mrow":
        return _sequence(list(node), properties)
    if node.tag not in ("mi", "mn", "mo", "mtext"):
        raise ValueError(f"no Office Math is known for <{node.tag}>")
    # As plain text, a decimal comma gets no space after it, and a function's name stays upright.
    is_word = node.tag == "mtext" or len(text) > 1 or node.get("mathvariant") == "normal" or text == "/"
    return _run(text, "<m:nor/>" if is_word else "", properties)


def plain_text(latex: str, language: Language) -> str:
    """A formula on one line of a terminal, as in Z = Z_0 (1 + Γ)/(1 − Γ)."""
    return " ".join(_plain(fromstring(mathml(latex, language))).split())


def _plain(node: Element) -> str:
    def term(part: Element) -> str:
        text = _plain(part).strip()
        return text if re.fullmatch(r"[\w.,|]+", text) else f"({text})"

    match node.tag:
        case "mfrac":
            return f" {term(node[0])}/{term(node[1])}"
        case "msub":
            return f"{_plain(node[0])}_{_plain(node[1])}"
        case "msup":
            return f"{_plain(node[0])}^{term(node[1])}"
        case "mspace":
            return " "
    if not len(node):
        return node.text or ""
    parts = [_plain(each) for each in node]
    return "".join(
        f" {part} " if at and part in ("=", "+", "−", "·") and parts[at - 1] not in "=(" else part
        for at, part in enumerate(parts)
    )
