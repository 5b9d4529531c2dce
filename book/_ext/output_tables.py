"""The HTML tables in a notebook's outputs, as nodes that the site and the print edition can set."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from docutils import nodes
from sphinx import addnodes
from sphinx.util import texescape
from tables import latex, table

ROWS_ON_A_PAGE = 30
texescape.init()  # only the LaTeX builder does this, and it may reuse pages that the HTML builder read


def convert_tables(doctree: nodes.document, numbered: bool) -> None:
    """Replace the outputs of `style.show` and of the ledger's calls. Only a chapter numbers its tables."""
    bundles = doctree.findall(
        lambda node: isinstance(node, nodes.container) and node.get("nb_element") == "mime_bundle"
    )
    for number, bundle in enumerate(list(bundles), 1):
        markup = "".join(raw.astext() for raw in bundle.findall(nodes.raw) if raw["format"] == "html")
        kind = re.search(r'<table class="sr-(table|check|source)"', markup)
        if not kind:
            continue
        root = ElementTree.fromstring(markup)
        caption = root.findtext(".//caption", "")
        if kind[1] == "source":
            legend = nodes.paragraph(text=root.findtext("p"))
            bundle.replace_self([_on_site(root), _in_print(caption, _source_table(root), legend)])
        elif kind[1] == "check":
            for line in root.iterfind(".//tbody/tr"):
                line[-1].set("class", "sr-verdict sr-" + line[-1].text.split()[0])
            bundle.replace_self([_on_site(root), _in_print(caption, *_plain_table(root))])
        elif numbered:
            bundle.replace_self(_plain_table(root, caption, f"table-{number}"))
        else:
            title = nodes.paragraph(text=caption, classes=["sr-caption"])
            site = addnodes.only("", title, *_plain_table(root), expr="html")
            bundle.replace_self([site, _in_print(caption, *_plain_table(root))])


def _on_site(root: Element) -> nodes.raw:
    root.set("class", "sr-scroll")
    return nodes.raw("", ElementTree.tostring(root, "unicode", method="html"), format="html")


def _in_print(caption: str, *content: nodes.Node) -> addnodes.only:
    title = nodes.paragraph("", "", nodes.emphasis(text=f"{caption.rstrip('.')}."))
    return addnodes.only("", latex(r"\Needspace{14\baselineskip}"), title, *content, expr="latex")


def _plain_table(root: Element, caption: str = "", name: str = "") -> list[nodes.Node]:
    header, *rows = [[cell.text or "" for cell in line] for line in root.iter("tr")]
    right = ["style" not in cell.attrib for cell in root.iter("th")]
    return table(header, rows, right, caption, name)


def _source_table(root: Element) -> nodes.raw:
    """A table of `check_table` in LaTeX. A short one shrinks to the page's width, and a long one breaks."""

    def entry(cell: Element) -> str:
        text = texescape.escape(cell.text or "", "xelatex")
        if int(cell.get("colspan", 1)) > 1:
            return rf"\multicolumn{{{cell.get('colspan')}}}{{c}}{{{text}}}"
        if cell.find("b") is None:
            return text
        text += rf"\makebox[0.9em]{{{cell.findtext('b')}}}"
        if cell.find("small") is None:
            return text
        printed = texescape.escape(cell.findtext("small", ""), "xelatex")
        return (
            rf"\begin{{tabular}}[t]{{@{{}}r@{{}}}}{text}\\\textit{{{printed}}}\hspace{{0.5em}}\end{{tabular}}"
        )

    def lines(part: str) -> str:
        return "".join(" & ".join(map(entry, line)) + " \\\\\n" for line in root.iterfind(f".//{part}/tr"))

    head, body = lines("thead"), lines("tbody")
    rows = root.findall(".//tbody/tr")
    columns = "r" * len(rows[0])
    if len(rows) > ROWS_ON_A_PAGE:
        content = rf"\toprule {head}\midrule\endhead {body}\bottomrule"
        return latex(rf"\begin{{longtable}}{{{columns}}}{content}\end{{longtable}}")
    tabular = rf"\begin{{tabular}}{{{columns}}}\toprule {head}\midrule {body}\bottomrule\end{{tabular}}"
    return latex(rf"\par\nopagebreak\fitted{{{tabular}}}")
