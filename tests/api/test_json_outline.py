import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from services import json_outline

TEXT = st.text('a,:[]{}"\\é', max_size=4)
VALUES = st.recursive(
    TEXT | st.integers(0, 99),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(TEXT, inner, max_size=4),
    max_leaves=25,
)


def outline(value, path=()):
    """The members, commas, fields and containers of every list and object, from the parsed value."""
    if not isinstance(value, list | dict):
        return {}
    found, counts = {}, [max(len(value) - 1, 0), len(value) * isinstance(value, dict), 1]
    for step, item in value.items() if isinstance(value, dict) else enumerate(value):
        found |= outline(item, (*path, step))
        counts = [a + b for a, b in zip(counts, found.get((*path, step), [0] * 4)[1:], strict=True)]
    return found | {path: [max(len(value), 1), *counts]}


@settings(max_examples=150, derandomize=True, deadline=None)
@given(VALUES, st.sampled_from([1, 2, 3, 7, 20]), st.sampled_from([None, 1]))
def test_the_counts_are_those_of_the_parsed_value_wherever_the_chunks_end(value, chunk, indent):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(json_outline, "_CHUNK", chunk)
        parts = list(json_outline.large_parts(json.dumps(value, indent=indent).encode(), 3))
    counted = {
        part.path: [part.members, part.commas, part.fields, part.containers]
        for part in parts
        if isinstance(part, json_outline.Part)
    }
    expected = {path: counts for path, counts in outline(value).items() if len(path) < 3}
    assert counted == (expected if chunk == 1 else {path: expected[path] for path in counted})
