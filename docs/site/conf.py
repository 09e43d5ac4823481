"""The manual as a site. `scripts/manual` builds it, from the README and the pages in docs/."""

import inspect
import re

from docutils.nodes import SkipNode
from latex2mathml.converter import convert
from pydantic import BaseModel

import shaftfe
import shaftfe.fem

project, release, root_doc = "shaftfe", shaftfe.__version__, "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "verification/*.md", "docs/site/*.rst"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_space = myst_dmath_allow_digits = False
html_math_renderer = "mathml"
myst_heading_anchors = 4
suppress_warnings = ["misc.highlighting_failure"]

default_role = "literal"
autodoc_typehints = "none"

html_theme, html_title, html_show_copyright = "furo", f"shaftfe {release}", False


def _with_contents(app, name, source):
    """The README's table of pages is the site's menu too, so a page that it lacks fails the build."""
    if name != root_doc:
        return
    _, *groups = re.split(r"^\| \*\*(.+?)\*\* \|", source[0].partition("## The manual")[2], flags=re.M)
    for caption, rows in zip(groups[::2], groups[1::2], strict=True):
        pages = re.findall(r"\]\(([^)#]+)\.md\)", rows) + ["docs/site/api"] * (caption == "Reference")
        source[0] += "\n".join(["\n```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```\n"])


def _with_names(app, name, source):
    """The public names. Of a case's tables, only the keys are public, and their docstrings list those."""
    for module in (shaftfe, shaftfe.fem) if name == "docs/site/api" else ():
        source[0] += f"\n{module.__name__}\n{'-' * len(module.__name__)}\n"
        for public in sorted(set(module.__all__) - {"__version__"}, key=str.lower):
            value = getattr(module, public)
            kind = "class" if inspect.isclass(value) else "function" if inspect.isfunction(value) else "data"
            source[0] += f"\n.. auto{kind}:: {module.__name__}.{public}\n"
            source[0] += "   :members:\n" * (kind == "class" and not issubclass(value, BaseModel))


def _as_mathml(display):
    """Browsers show MathML by themselves, so the site needs no script from the internet."""

    def visit(writer, node):
        writer.body.append(convert(node.astext(), display=display))
        raise SkipNode

    return visit, None


def setup(app):
    app.add_html_math_renderer("mathml", _as_mathml("inline"), _as_mathml("block"))
    app.connect("source-read", _with_contents)
    app.connect("source-read", _with_names)
