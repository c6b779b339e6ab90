// A change by hand, in two steps: say what it is, then see who else would move before taking it.

import { modal } from "../dialogs.js";
import { fill, h } from "../dom.js";
import { keepingStill, stillFirst } from "../goals.js";
import { picker } from "../job/picker.js";
import { field, notice, select, settings } from "../parts.js";
import { complaintList, measures, moveList, newComplaints, newSeats, tally } from "./effects.js";
import { KINDS } from "./forms.js";
import { offer, part } from "./offer.js";
import { stopTrials, usualOptions } from "./trials.js";

/** A table's column of buttons. */
export function changeColumn(verb, onpress) {
  const cell = (row) =>
    h(
      "button.quiet-button",
      { type: "button", "aria-label": `${verb} ${row.title}`, onclick: () => onpress(row) },
      verb,
    );
  return { heading: h("span.unseen", verb), kind: "verb", cell };
}

/** The two ways to fit a change in. Neither searches, so that the effect shows at once. */
function ways(allocation) {
  const usual = usualOptions(allocation);
  const isStable = usual.stability !== "none";
  return [
    {
      heading: isStable ? "Keep it stable" : "Place the most",
      about: isStable
        ? "Others move as needed, so that nobody could complain."
        : "Others move to place more students, or to lessen complaints.",
      verb: isStable ? "Take the stable one" : "Take the one that places most",
      body: {
        options: { stability: usual.stability, goals: keepingStill(usual.goals), fallback: "weak", search_seconds: 0 },
      },
    },
    {
      heading: "Move as few as possible",
      about: "Others stay where they are, even if some could then complain.",
      verb: "Take the one with fewest moves",
      body: {
        options: { stability: "none", goals: stillFirst(usual.goals, allocation), search_seconds: 0 },
        metadata: { usual_options: usual },
      },
    },
  ];
}

function effects(allocation, trial, { changes }) {
  const subjects = [
    ...Object.entries(changes.pin ?? {})
      .filter(([, project]) => project)
      .map(([id]) => id),
    ...(changes.withdraw ?? []),
  ];
  const others = trial.moves.filter(({ student }) => !subjects.includes(student));
  const complaints = newComplaints(allocation, trial);
  return [
    settings([
      tally(subjects.length ? "Others who move" : "Students who move", others.length),
      ...measures(allocation.summary, trial.summary),
    ]),
    newSeats(allocation, trial, "Who must agree to an extra seat"),
    others.length > 0 &&
      part(subjects.length ? "Who else would move" : "Who would move", moveList(allocation, others, 4)),
    complaints.length > 0 && part("Complaints that would arise", complaintList(allocation, complaints, 4)),
  ];
}

/** The service's advice on a pin is for a program, so the page gives its own. */
function refusal(faults) {
  const causes = faults.map(({ detail }) => h("li", detail.replace(" To release a pin, set it to null.", "")));
  const isAboutPins = faults.some(({ detail }) => detail.includes(" is pinned to "));
  const advice = isAboutPins && h("p", "Pinned students keep their seats. Allow more seats, or release one first.");
  return notice("bad", "That change cannot be made", h("ul", causes), advice);
}

/** `kind` is a key of KINDS, and `row` the student, project or lecturer that it is about, if that is known. */
export function openChange(allocation, kind, row, signal) {
  const [subject, details, trouble] = [h("div"), h("div.stack"), h("div", { role: "alert" })];
  const outcome = h("div.stack", { hidden: true });
  const note = h("input", { maxlength: 2000, placeholder: "Such as: agreed with the head of department" });
  let [chooser, filledIn, trying] = [null, null, null];

  function setRow(chosen) {
    row = chosen;
    filledIn = row && KINDS[kind].form(allocation, row);
    fill(details, filledIn?.fields);
  }

  /** The row stays while the kind is about the same sort of thing. */
  function setKind(chosen) {
    const { noun } = KINDS[chosen];
    const kept = noun === KINDS[kind].noun ? row : null;
    const pick = (id) => allocation[noun].get(id) === row || setRow(allocation[noun].get(id));
    kind = chosen;
    chooser = picker(noun, allocation[noun], kept?.id, pick);
    chooser.input.required = true;
    fill(subject, chooser.element);
    setRow(kept);
  }

  function back() {
    trying.abort();
    [form.hidden, outcome.hidden] = [false, true];
    dialog.classList.remove("wide");
    form.querySelector(".primary").focus();
  }

  async function onsubmit(event) {
    event.preventDefault();
    if (!chooser.value() || !filledIn) return;
    const change = filledIn.read();
    const mine = (trying = new AbortController());
    const offered = (way, rival) => {
      const metadata = { ...way.body.metadata, change: change.says.slice(0, -1) };
      const body = { ...change.changes, ...way.body, metadata, note: note.value.trim() || undefined };
      const describe = (trial) => effects(allocation, trial, change);
      return offer(allocation, { ...way, body, describe }, mine.signal, rival);
    };
    const [usual, fewest] = ways(allocation);
    const cards = [offered(usual)];
    cards.push(offered(fewest, cards[0]));
    const lede = h(
      "p.lede",
      { tabindex: -1 },
      change.says,
      h("small.block", "Nothing has changed yet. Take one of these, or go back."),
    );
    fill(trouble);
    fill(
      outcome,
      lede,
      h("div.offers", cards),
      h("div", h("button.button", { type: "button", onclick: back }, "Back")),
    );
    [form.hidden, outcome.hidden] = [true, false];
    dialog.classList.add("wide");
    lede.focus();

    const first = await cards[0].solved;
    if (first.status !== 422 || mine.signal.aborted) return;
    back();
    fill(trouble, refusal(first.faults));
  }

  const hasPins = allocation.summary.pinned.length > 0;
  const isPossible = ([name]) => (name !== "lecturer" || allocation.hasLecturers) && (name !== "release" || hasPins);
  const kinds = Object.entries(KINDS)
    .filter(isPossible)
    .map(([name, { label }]) => [name, label]);
  const form = h(
    "form.stack",
    { onsubmit },
    field("What has changed?", select(kinds, kind, { onchange: (event) => setKind(event.target.value) })),
    subject,
    details,
    field("Note", note, "Optional. It goes in the versions and in the report."),
    trouble,
    h("div", h("button.button.primary", "Show the effect")),
  );
  setKind(kind);
  stopTrials();
  const dialog = modal("Make a change", [form, outcome], "sheet");
  (details.querySelector("select, input") ?? form.querySelector("select")).focus();
  dialog.closed.then(() => trying?.abort());
  signal.addEventListener("abort", () => dialog.close());
}
