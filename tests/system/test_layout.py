"""The lint step that keeps the layout."""
import pytest

from lints.__main__ import main

GOOD = {"plugin/base/a.h": "typedef int a_t;", "plugin/show/b.c": '#include "plugin/base/a.h"'}


@pytest.mark.parametrize("added, complaint", [
    ({}, ""),
    ({"plugin/decode/c.c": '#include "plugin/show/b.h"'}, "decode/ may not include plugin/show/b.h"),
    ({"plugin/base/a.c": '#include "plugin/base/c.h"', "plugin/base/c.c": '#include "plugin/base/a.h"'}, "each other"),
    ({"plugin/show/c.c": "typedef struct {\n} a_t;"}, "a_t is also a type"),
])
def test_lint(tmp_path, capsys, added, complaint):
    for name, text in {**GOOD, **added}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert main(tmp_path) == bool(complaint)
    assert complaint in capsys.readouterr().err
