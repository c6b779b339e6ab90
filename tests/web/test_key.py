"""A service with a key. It has a module, and so a service, of its own: making a key closes it to other callers."""

import csv
import io

from tests.e2e import harness
from tests.e2e.cohorts import PAPER_COHORT
from tests.web.user import EXAMPLES, allocate, button, choose, download, expect, link, region, serious_faults


def test_an_api_key_is_asked_for_kept_and_sent_with_uploads_and_downloads(page, service):
    key = harness.create_key(service.data_dir)["key"]
    keyed = harness.Http(service.url, key)
    job = keyed.wait(keyed.submit(PAPER_COHORT))
    page.goto(f"/#/jobs/{job['id']}")
    for wrong in ("ключ", key[:-2]):
        page.get_by_role("textbox", name="API key").fill(wrong)
        button(page, "Continue").click()
        expect(page.get_by_role("alert")).to_contain_text("unknown or has been revoked")
    page.get_by_role("textbox", name="API key").fill(f" {key} ")
    page.keyboard.press("Enter")
    expect(region(page, "Verdict")).to_be_visible()

    page.reload()
    _, content = download(page, "By student")
    assert len(list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))) == 8
    assert key not in page.url
    assert key not in page.evaluate("JSON.stringify(localStorage)")
    link(page, "New allocation").click()
    choose(page, EXAMPLES / "paper.txt")
    assert keyed.get(f"/v1/jobs/{allocate(page)}")["outcome"] == "found"

    button(page, "Forget key").click()
    expect(page.get_by_role("dialog", name="Enter your API key")).to_be_visible()
    expect(region(page, "Verdict")).to_have_count(0)
    page.goto("/")
    expect(page.get_by_role("dialog")).to_be_visible()
    assert serious_faults(page) == []
