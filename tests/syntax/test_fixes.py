"""A hint that is a plain rewrite comes with a fix that an editor can apply."""

import pytest

import codemr_lang as msn
from codemr_lang.diagnostics import ModelError


def test_a_misspelled_name_is_put_right():
    text = "Find\n  tables in 0..9\nSatisfy\n  goal G: maximize 2 * tabels target 9\n"
    with pytest.raises(ModelError) as raised:
        msn.loads(text)
    [found] = raised.value.diagnostics
    assert found.fix.apply(text) == text.replace("tabels", "tables")
    place = {"file": found.span.source.name, "line": 4, "end_line": 4}
    edit = place | {"column": 24, "end_column": 30, "text": "tables"}
    assert found.as_json()["fix"] == {"title": "Write `tables`", "edits": [edit]}
