"""Results that the first release stored lack the newer fields. The page shows them, and revises them."""

import base64

import pytest
from redis import Redis

from tests.e2e import harness
from tests.jobs.test_format import FORMAT_1
from tests.web.user import button, expect, link, region, rows, take


@pytest.fixture(scope="module")
def service(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with harness.store(folder) as store, Redis.from_url(store.url) as redis:
        # Only the jobs and their keys: an owed webhook would name another host.
        for key, stored in FORMAT_1["store"].items():
            if "string" in stored:
                redis.set(key, stored["string"])
            elif "hash" in stored:
                read = base64.b64decode if key.endswith(":data") else str
                redis.hset(key, mapping={name: read(value) for name, value in stored["hash"].items()})
        with harness.api(folder, store.url) as api, harness.worker(folder, store.url, solver_slots=1):
            yield api


def test_its_results_open_on_every_tab_and_an_alternative_can_be_taken(page):
    results = {
        answer["outcome"]: path.split("/")[3] for path, answer in FORMAT_1["answers"].items() if "fallback" in answer
    }
    page.goto("/")
    page.get_by_role("textbox", name="API key").fill(FORMAT_1["token"])
    button(page, "Continue").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    for outcome, verdict in (("none_exists", "1 of 2 students"), ("found", "7 of 8 students")):
        page.goto(f"/#/jobs/{results[outcome]}/students")
        rows(page).first.get_by_role("link").click()
        expect(page.locator(".choices")).to_be_visible()
        page.keyboard.press("Escape")
        for tab, sign in (("Projects", "Free seats"), ("Versions", "You are here"), ("Publish", "For example")):
            link(page, tab).click()
            expect(page.get_by_role("main")).to_contain_text(sign)
        link(page, "Overview").click()
        expect(region(page, "Verdict")).to_contain_text(verdict)
    take(page, region(page, "Add seats"))
    expect(region(page, "Verdict")).to_contain_text("All 8 students have a project")
