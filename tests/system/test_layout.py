"""The lint step that keeps the layout."""
import pytest

from lints.__main__ import main

GOOD = {"plugin/base/a.h": "typedef int a_t;", "plugin/show/b.c": '#include "plugin/base/a.h"'}


@pytest.mark.parametrize("added, complaint", [
    ({}, ""),
    ({"plugin/decode/c.c": '#include "plugin/show/b.h"'}, "decode/ may not include plugin/show/b.h"),
    ({"plugin/signalling/rules/c.c": '#include "plugin/signalling/sessions/d.h"'}, ""),
    ({"plugin/signalling/paths/c.c": '#include "plugin/signalling/rules/d.h"'}, "signalling/paths/ may not include"),
    ({"plugin/measure/match/c.c": '#include "plugin/measure/flows/d.h"'}, "measure/match/ may not include"),
    ({"plugin/labels/c.c": '#include "plugin/walk/d.h"'}, "labels/ may not include"),
    ({"plugin/signalling/c.c": ""}, "no place in the order"),
    ({"plugin/base/a.c": '#include "plugin/base/c.h"', "plugin/base/c.c": '#include "plugin/base/a.h"'}, "each other"),
    ({"plugin/show/c.c": "typedef struct {\n} a_t;"}, "a_t is also a type"),
])
def test_lint(tmp_path, capsys, added, complaint):
    for name, text in {**GOOD, **added}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert main(tmp_path) == bool(complaint)
    assert complaint in capsys.readouterr().err
