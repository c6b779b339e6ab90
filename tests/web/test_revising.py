"""From a first result to the one that is wanted: alternatives, changes by hand, versions and comparisons."""

from datetime import UTC, datetime, timedelta

from solver_core import random_cohort
from tests.e2e.harness import eventually
from tests.web.cohorts import CHAIN, DEPARTMENT
from tests.web.user import button, expect, figure, job_id, link, open_job, region, rows, take

STABLE, FEWEST = "Keep it stable", "Move as few as possible"


def matching(service, job):
    result = service.http.get(f"/v1/jobs/{job}/result")
    return result["matching"] or result["fallback"]["matching"]


def family(service, job):
    return {version["id"] for version in service.http.all_items(f"/v1/jobs/{job}/revisions")} | {job}


def move(page, student, project, note=""):
    button(page, f"Move {student}").click()
    page.get_by_role("combobox", name="To").select_option(project)
    page.get_by_label("Note").fill(note)
    button(page, "Show the effect").click()


def test_each_alternative_shows_its_cost_and_those_not_taken_are_erased(page, service):
    first = open_job(page, service, DEPARTMENT)
    expect(region(page, "Verdict").get_by_role("heading")).to_have_text("3 of 4 students have a project")
    expect(region(page, "As it is").get_by_role("listitem")).to_have_text(["Dee dee"])
    expect(region(page, "Add seats").get_by_role("listitem")).to_have_text(["Dr OkoroRobots +1+1"])
    expect(region(page, "Place everybody").get_by_role("listitem")).to_have_text(["BoHas a claim to Robots"])
    expect(region(page, "Use the free seats").get_by_role("listitem")).to_contain_text(["DeeNo project"])
    expect(figure(region(page, "Place everybody"), "Placed")).to_have_text("4 +1")

    taken = take(page, region(page, "Place everybody"))
    assert matching(service, taken) == {"ana": "robots", "bo": "maps", "cy": "bees", "dee": "robots"}
    expect(region(page, "Verdict")).to_contain_text("1 student could complain")
    expect(region(page, "Verdict")).not_to_contain_text("stable")
    eventually(lambda: family(service, first) == {first, taken}, what="the other trials to go")
    link(page, "See who").click()
    link(page, "Bo").click()
    expect(page.get_by_role("dialog").get_by_role("listitem").first).to_contain_text("Valid complaint")


def test_keeping_it_as_it_is_or_closing_the_page_leaves_no_trial(page, service):
    first = open_job(page, service, DEPARTMENT)
    for leave in (button(page, "Keep it as it is").click, lambda: page.goto("/healthz")):
        expect(page.locator(".offer .primary")).to_have_count(3)
        assert len(family(service, first)) == 4
        leave()
        eventually(lambda: family(service, first) == {first}, what="the trials to go")
        if button(page, "Show ways to place them").count():
            expect(link(page, "tell everybody")).to_be_visible()
            button(page, "Show ways to place them").click()

    # Another tab takes no trial for a version, and erases those that were abandoned.
    page.goto(f"/#/jobs/{first}")
    expect(page.locator(".offer .primary")).to_have_count(3)
    other = page.context.new_page()
    other.goto(f"/#/jobs/{first}/versions")
    expect(other.locator(".versions strong")).to_have_text(["The first allocation"])
    expect(other.locator(".lineage")).to_have_count(0)
    assert len(family(service, first)) == 4
    other.clock.set_fixed_time(datetime.now(UTC) + timedelta(days=2))
    other.reload()
    eventually(lambda: family(service, first) == {first}, what="the abandoned trials to go")


def test_a_move_names_a_lecturer_to_whom_an_extra_seat_would_pass(page, service):
    cohort = CHAIN | {"students": [{"id": name, "preferences": ["A"]} for name in ("Ana", "Bo")], "ranking": []}
    cohort["students"].append({"id": "Cy", "preferences": ["B"]})
    open_job(page, service, cohort, "/students", stability="weak", extra_seats=1)
    move(page, "Bo", "B")
    expect(figure(region(page, STABLE), "Extra seats")).to_have_text("1")
    expect(region(page, STABLE).locator(".offer-part")).to_have_text(["Who must agree to an extra seatDr BB +1+1"])


def test_a_move_shows_who_else_moves_and_who_could_complain_before_it_is_taken(page, service):
    first = open_job(page, service, CHAIN, "/students")
    move(page, "Dee", "A", "Needs the ground floor")
    stable, fewest = region(page, STABLE), region(page, FEWEST)
    expect(stable.locator("li bdi")).to_have_text(["Ana", "Bo", "Cy"])
    expect(figure(stable, "Could complain")).to_have_text("0")
    expect(fewest.get_by_role("listitem")).to_have_text(["AnaA (1st), to → Spare (3rd)Worse", "AnaHas a claim to B"])
    assert job_id(page) == first

    second = take(page, fewest)
    assert matching(service, second) == {"Ana": "Spare", "Bo": "B", "Cy": "C", "Dee": "A"}
    expect(rows(page).last).to_contain_text("Pinned")

    # The next change is offered with the stability that was first asked for.
    button(page, "Move Dee").click()
    page.get_by_label("What has changed?").select_option("release")
    button(page, "Show the effect").click()
    third = take(page, stable)
    assert matching(service, third) == matching(service, first)

    link(page, "Versions").click()
    expect(page.locator(".versions strong")).to_have_text(
        ["A change by hand", "Needs the ground floor", "The first allocation"]
    )
    link(page, "Compare with version 2").click()
    expect(region(page, "Compare")).to_contain_text("this one is better for 2, and worse for 0")
    expect(page.locator('td[data-heading="In the other"]')).to_have_text(["Spare (3rd)", "A (2nd)"])
    link(page, "Go back to version 2").click()
    expect(page.locator(".lineage")).to_contain_text("There is a later version")
    assert job_id(page) == second

    button(page, "Delete").click()
    page.get_by_label("Also delete its 2 other versions").check()
    button(page.get_by_role("dialog"), "Delete").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("History")
    assert {service.http.request("GET", f"/v1/jobs/{job}").status for job in (first, second, third)} == {404}


def test_a_move_that_cannot_be_made_says_why_and_a_seat_can_be_added(page, service):
    cohort = CHAIN | {"students": [CHAIN["students"][0] | {"pinned": "A"}, *CHAIN["students"][1:]]}
    open_job(page, service, cohort, "/students")
    move(page, "Dee", "A")
    expect(page.get_by_role("alert")).to_contain_text("That change cannot be made")
    expect(page.get_by_role("alert")).to_contain_text("release one first")
    page.get_by_label("Add a seat for them").check()
    button(page, "Show the effect").click()
    expect(figure(region(page, STABLE), "Others who move")).to_have_text("0")
    assert matching(service, take(page, region(page, STABLE))) == {"Ana": "A", "Bo": "B", "Cy": "C", "Dee": "A"}


def test_a_veto_a_student_who_leaves_and_a_projects_seats(page, service):
    def change(kind, noun, name):
        button(page, "Make a change").click()
        page.get_by_label("What has changed?").select_option(kind)
        page.get_by_role("combobox", name=noun, exact=True).fill(name)

    def made():
        button(page, "Show the effect").click()
        return matching(service, take(page, region(page, STABLE)))

    open_job(page, service, DEPARTMENT, "/students")
    change("veto", "Student", "cy")
    assert made()["cy"] == "maps"
    change("withdraw", "Student", "ana")
    assert made() == {"bo": "robots", "cy": "maps", "dee": "robots"}
    change("project", "Project", "rob")
    page.get_by_role("spinbutton", name="Seats").fill("1")
    assert made() == {"bo": "robots", "cy": "maps", "dee": None}
    link(page, "Versions").click()
    page.get_by_label("Compare this one with").select_option(index=3)
    expect(page.locator('td[data-heading="For them"]')).to_have_text(["Left", "Worse"])
    expect(rows(page).filter(has_text="Ana")).to_contain_text("Not in the cohort")


def test_a_longer_search_proves_what_was_left_open(page, service):
    cohort = random_cohort(20, choices=3, student_ties=0.3, lecturer_ties=0.3, popularity=5)
    open_job(page, service, cohort, stability="weak", goals=["tie_complaints"], leftovers="place")
    expect(region(page, "What is proved")).to_contain_text("Not proved")
    expect(region(page, "Verdict")).not_to_contain_text("it is the best")
    button(page, "Search longer").click()
    take(page, page.get_by_role("dialog"))
    expect(region(page, "Verdict")).to_contain_text("Proved: it is the best")
