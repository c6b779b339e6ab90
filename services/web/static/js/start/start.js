// A new allocation, in three steps: give the files, see what was understood, choose options and solve.

import { json } from "../api.js";
import { announce, fill, h, icon, title } from "../dom.js";
import { jobTable } from "../history/lists.js";
import { card, failure, field, loading, notice } from "../parts.js";
import { go, href } from "../route.js";
import { counted } from "../words.js";
import { draft, preview, submit } from "./draft.js";
import { exampleButtons } from "./examples.js";
import { dropZone, fileList } from "./files.js";
import { layoutEditor } from "./layout.js";
import { optionFields, withLabel } from "./options.js";
import { QUESTIONS, refused, understood } from "./reading.js";

export function showStart(element, { signal }) {
  const [files, questions, findings, form] = [h("div"), h("div.stack"), h("div.stack"), h("form.stack")];
  const editor = layoutEditor(check);
  const readingStep = card("What was understood", h("div.stack", findings, questions, editor.element));
  const solvingStep = card("Allocate", form);
  const recent = h("div");
  const asked = new Map();
  let checking = null;

  function ask(pointer) {
    if (!(pointer in QUESTIONS) || asked.has(pointer)) return;
    asked.set(pointer, questions.appendChild(QUESTIONS[pointer](check)));
  }

  /** A correction of a column can settle a question that was never answered. */
  function dropMatrixQuestion() {
    if (draft.matrix) return;
    asked.get("/matrix")?.remove();
    asked.delete("/matrix");
  }

  /** Only the latest check counts: an earlier one that is still on its way is dropped. */
  async function check() {
    checking?.abort();
    const mine = (checking = new AbortController());
    form.ariaBusy = "true";
    if (!draft.files.length) return;
    findings.classList.add("stale");
    const reading = await preview(mine.signal).catch((error) => error);
    if (mine.signal.aborted) return;
    findings.classList.remove("stale");
    const hasTables = reading.tables?.length > 0;
    editor.show(hasTables ? reading : null);
    if (reading.valid) accept(reading);
    else refuse(reading, hasTables);
  }

  function accept(reading) {
    fill(findings, understood(reading));
    dropMatrixQuestion();
    if (reading.warnings.some(({ kind }) => kind === "encoding_assumed")) ask("/encoding");
    if (solvingStep.hidden) solvingForm(form, reading, check, signal);
    solvingStep.hidden = false;
    form.ariaBusy = null;
    announce(`Read ${counted(reading.size.students, "student")}, with ${counted(reading.warnings.length, "warning")}.`);
  }

  /** `outcome` is a preview that has faults, or the error of asking for one. */
  function refuse(outcome, hasTables) {
    const faults = outcome.errors ?? ([413, 422].includes(outcome.status) && outcome.faults);
    fill(findings, faults ? refused(faults, hasTables) : failure("The files could not be checked", outcome, check));
    for (const { pointer } of faults || []) ask(pointer);
    solvingStep.hidden = true;
    announce(findings.querySelector("strong").textContent);
  }

  function filesChanged() {
    const hasFiles = draft.files.length > 0;
    element.classList.toggle("has-files", hasFiles);
    fill(files, fileList(fileRemoved));
    editor.show(null);
    fill(findings, loading("Reading…"));
    fill(questions);
    asked.clear();
    for (const name of ["matrix", "encoding"]) if (draft[name]) ask(`/${name}`);
    readingStep.hidden = !hasFiles;
    solvingStep.hidden = true;
    recent.hidden = hasFiles;
    return check();
  }

  /** The next step may be out of sight: above the examples on a narrow screen, and below them on a wide one. */
  async function exampleChosen() {
    await filesChanged();
    readingStep.tabIndex = -1;
    readingStep.focus({ preventScroll: true });
    readingStep.scrollIntoView();
  }

  function fileRemoved() {
    filesChanged();
    zone.querySelector("button").focus();
  }

  const zone = dropZone(filesChanged, signal);
  const template = h("a.button", { href: "template.xlsx", download: true }, icon("download"), "Template workbook");
  fill(
    element,
    h(
      "header.intro",
      title("Allocate students to projects"),
      h("p", "Start from the spreadsheets you have. Get a fair allocation, adjust it, and tell every student why."),
    ),
    h(
      "div.start",
      h("div.stack.steps", card("Your files", h("div.stack", zone, files)), readingStep, solvingStep),
      h(
        "aside.stack",
        card("Starting from nothing?", [
          h("p.hint", "Fill in a sheet each for students, projects and lecturers."),
          template,
        ]),
        card("Try an example", exampleButtons(exampleChosen, signal)),
      ),
    ),
    recent,
  );
  signal.addEventListener("abort", () => checking.abort());
  filesChanged();
  showRecent(recent, signal);
}

function solvingForm(form, reading, onreread, signal) {
  const main = reading.tables.find(({ holds }) => holds === "students")?.name.split("/")[0] ?? draft.files[0].name;
  const suggestion = reading.name || main.replace(/\.\w+$/, "");
  const oninput = (event) => (draft.name = event.target.value);
  const name = h("input", { value: draft.name || suggestion, placeholder: "Such as: Physics, final year", oninput });
  const button = h("button.button.primary.large", "Allocate");
  const trouble = h("div", { role: "alert" });
  fill(form, field("Name of this allocation", name), optionFields(onreread), trouble, h("div", button));

  form.onsubmit = async (event) => {
    event.preventDefault();
    if (form.ariaBusy || button.ariaBusy) return;
    button.ariaBusy = "true";
    fill(trouble);
    try {
      const job = await submit(name.value.trim());
      if (!signal.aborted) go(href(["jobs", job.id]));
    } catch (error) {
      const faults = (error.faults ?? [{ detail: error.message }]).map((fault) => h("li", withLabel(fault)));
      fill(trouble, notice("bad", "The allocation was not started", h("ul", faults)));
      button.ariaBusy = null;
    }
  };
}

/** This first request is also what asks for a key, where one is needed. */
async function showRecent(element, signal) {
  // The list is a convenience. If the service is away, checking the files will say so.
  const page = await json("v1/jobs", { query: { limit: 5 }, signal }).catch(() => null);
  if (page?.items.length) fill(element, card("Recent", jobTable(page.items), h("a", { href: "#/jobs" }, "See all")));
}
