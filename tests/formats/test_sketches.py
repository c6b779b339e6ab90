"""Detection's shortcut past loose matching loses no match."""

import pytest

from strongmatch.formats.detection.sketches import Sketch
from strongmatch.formats.reading import Log
from strongmatch.formats.tables.registers import Register


@pytest.mark.parametrize("kind", [Register, Sketch])
@pytest.mark.parametrize(
    ("text", "meant"),
    [("7", "007"), ("cafe-noir!", "007"), ("Project Café noir (Dr Lim)", "007"), ("Kaffee", "007"), ("Notes", None)],
)
def test_both_find_the_same(kind, text, meant):
    register = kind("project", Log(), {"Kaffee": "007"})
    register.add("007", "Café noir")
    register.offered_by["007"] = ["Dr Lim"]
    assert register.find(text) == meant
