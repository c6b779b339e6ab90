import re
from dataclasses import fields
from pathlib import Path

import pytest

from services.settings import Settings, SettingsError, variable


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("LEASE_SECONDS", "soon"),
        ("LEASE_SECONDS", "0.1"),
        ("SOLVER_SLOTS", "0"),
        ("RETENTION_DAYS", "nan"),
        ("WEBHOOK_ALLOW", "records.example:8080"),
        ("WEBHOOK_ALLOW", "10.0.0.0/33"),
        ("WEBHOOK_RETRY_SECONDS", "5,,6"),
        ("PUBLIC_URL", "allocation.example"),
        ("LOG_LEVEL", "loud"),
    ],
)
def test_a_malformed_setting_is_named(name, value):
    with pytest.raises(SettingsError, match=f"STRONGMATCH_{name} "):
        Settings.from_environment({f"STRONGMATCH_{name}": value})


@pytest.mark.parametrize("name", ["REDIS_URL", "WEBHOOK_SECRET"])
def test_a_malformed_secret_is_not_repeated(name):
    with pytest.raises(SettingsError) as refusal:
        Settings.from_environment({f"STRONGMATCH_{name}": "hunter2"})
    assert "hunter2" not in str(refusal.value)


def test_an_empty_variable_is_an_unset_one():
    assert Settings.from_environment({"STRONGMATCH_MAX_PAIRS": " "}) == Settings()


def test_the_operations_page_gives_every_setting_and_its_default():
    page = (Path(__file__).parents[2] / "docs" / "operations.md").read_text()
    rows = dict(re.findall(r"^\| `(STRONGMATCH_\w+)` \| (.*?) \|", page, re.MULTILINE))
    assert set(rows) == {variable(setting.name) for setting in fields(Settings)} | {variable("data_dir")}
    literal = {name: default.strip("`") for name, default in rows.items() if default.startswith("`")}
    assert len(literal) > 20
    assert Settings.from_environment(literal) == Settings()
