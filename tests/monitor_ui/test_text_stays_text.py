from html import unescape

from hypothesis import example, given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from tests.support.browser import AWKWARD_NAME
from wayra.monitor_ui.shell.language import md
from wayra.monitor_ui.shell.markup import tag

NAMES = st.text("ab1 !\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~", min_size=1).filter(str.strip)


@given(NAMES)
@example(AWKWARD_NAME)
@example("1. Aula")
@example("- [a](b) &amp;")
def test_in_a_label(name):
    _, inline, _ = tokens = MarkdownIt().enable("strikethrough").parse(md(name))
    assert tokens[0].type == "paragraph_open"
    (text,) = inline.children
    assert text.content.replace("\u2060", "") == " ".join(name.split())


@given(NAMES)
@example(AWKWARD_NAME)
def test_in_html(name):
    html = str(tag("p", [tag("b", name)], title=name))
    assert (html.count("<"), html.count('"')) == (4, 2)
    assert unescape(html) == f'<p title="{name}"><b>{name}</b></p>'
