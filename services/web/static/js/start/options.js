// The form of options, which writes straight into the draft. It asks what matters, and keeps the rest folded away.

import { h, refill } from "../dom.js";
import { CHOICE_GOALS, GOALS, inForce } from "../goals.js";
import { checkbox, field, radioCards, select } from "../parts.js";
import { draft } from "./draft.js";
import { goalOrder } from "./goal-order.js";

const AIMS = [
  [
    "stable",
    "Nobody has grounds to complain",
    "No student loses a seat to one whom the lecturer ranks lower. If some are left out, you will see ways to place them.",
  ],
  [
    "placed",
    "The most students get a project they chose",
    "Even if some must be passed over. You will see who could complain.",
  ],
];
const SHARINGS = [
  ["total_choice", GOALS.total_choice, "One student may drop a place so that two can rise."],
  ["greedy", GOALS.greedy, "Even if some then get a poor one."],
  ["generous", GOALS.generous, "Even if fewer then get their first."],
];
const KINDS = [
  ["strong", "Strong (recommended)"],
  ["super", "Super: however ties are broken"],
  ["weak", "Weak: one always exists"],
  ["none", "Not required"],
];
const UNRANKED = [
  ["last", "Are ranked equal last"],
  ["exclude", "Cannot have their projects"],
];

const LABELS = {
  seed: "Lottery seed",
  extra_seats: "Extra seats",
  search_seconds: "Search, in seconds",
  time_limit: "Time limit, in seconds",
};

/** A fault of a submission, led by the label of the option that it is about. */
export function withLabel({ pointer = "", detail }) {
  const label = LABELS[pointer.replace("/options/", "")];
  return label ? `${label}: ${detail}` : detail;
}

const sharingIn = (goals) => inForce(goals).find((goal) => CHOICE_GOALS.includes(goal));

/** Even loads come last, where they cost no student anything, in case lecturers have targets. */
function withSharing(goals, sharing) {
  const [order, old] = [inForce(goals, true), sharingIn(goals)];
  if (!old) return [...order, sharing];
  return order.filter((goal) => goal === old || goal !== sharing).map((goal) => (goal === old ? sharing : goal));
}

function previousField(onreread) {
  const element = h("div.field");
  function set(previous) {
    draft.previous = previous;
    draw();
    onreread();
  }
  async function onchange() {
    const [file] = input.files;
    const content = new Blob([await file.arrayBuffer()]);
    input.value = "";
    set({ name: file.name, content });
  }
  const input = h("input", { type: "file", hidden: true, onchange });
  function draw() {
    const onclick = () => (draft.previous ? set(null) : input.click());
    const button = h(
      "button.button",
      { type: "button", "data-identity": "previous", onclick },
      draft.previous ? `Forget ${draft.previous.name}` : "Choose a saved result",
    );
    refill(
      element,
      h("span", "An earlier allocation"),
      h("div", button, input),
      h("small", "Students then stay where they were, as far as the goals allow."),
    );
  }
  draw();
  return element;
}

/** `onreread` is called when an option changes how the files are read. */
export function optionFields(onreread) {
  const { options } = draft;
  const input = (name, attributes) =>
    h("input", { ...attributes, value: options[name], oninput: (event) => (options[name] = event.target.value) });
  const seconds = (name, min, placeholder) => input(name, { type: "number", min, step: "any", placeholder });
  const seed = input("seed", { inputmode: "numeric", pattern: "\\d{1,19}", title: "A whole number", placeholder: 0 });
  const seats = input("extra_seats", { type: "number", min: 0, step: 1, placeholder: 0 });

  /** The questions and the fields below them are two views of the same options. */
  function change(changes) {
    Object.assign(options, changes);
    const isStrict = ["strong", "super"].includes(options.stability);
    if (isStrict) seats.value = options.extra_seats = "";
    seats.disabled = isStrict;
    fallback.hidden = !isStrict;
    stability.value = options.stability;
    const chosen = [options.stability === "none" ? "placed" : "stable", sharingIn(options.goals)];
    for (const radio of questions.querySelectorAll("[type=radio]")) radio.checked = chosen.includes(radio.value);
    refill(
      order,
      goalOrder(options.goals, (goals) => change({ goals })),
    );
  }

  const questions = h(
    "div.stack",
    radioCards("What matters most?", "aim", AIMS, null, (aim) =>
      change({ stability: aim === "placed" ? "none" : "strong" }),
    ),
    radioCards("Where there is a choice, how should good projects be shared?", "sharing", SHARINGS, null, (sharing) =>
      change({ goals: withSharing(options.goals, sharing) }),
    ),
    checkbox(
      "Give anybody who is left over a free seat that they did not choose",
      options.leftovers === "place",
      (isOn) => change({ leftovers: isOn ? "place" : "leave" }),
    ),
  );
  const stability = select(KINDS, options.stability, { onchange: () => change({ stability: stability.value }) });
  const fallback = checkbox(
    "If there is none, give me a weakly stable allocation as a fallback",
    options.fallback === "weak",
    (isOn) => change({ fallback: isOn ? "weak" : "none" }),
  );
  const order = h("div");
  function onunranked(event) {
    options.unranked = event.target.value;
    onreread();
  }

  const more = h(
    "details",
    h("summary", "More options"),
    h(
      "div.pair.more",
      order,
      h(
        "div.fields",
        h("div.stack.snug", field("Stability", stability), fallback),
        field(
          LABELS.extra_seats,
          seats,
          "How far each project and lecturer may go above capacity. Needs weak stability, or none.",
        ),
        field("Applicants who are not ranked", select(UNRANKED, options.unranked, { onchange: onunranked })),
        field(LABELS.seed, seed, "Settles what the goals leave open. Publish it beforehand."),
        field(
          LABELS.search_seconds,
          seconds("search_seconds", 0, 0),
          "For a better allocation. It stops once every goal is proved.",
        ),
        field(LABELS.time_limit, seconds("time_limit", 0.001, "Default"), "For the whole solve."),
        previousField(onreread),
      ),
    ),
  );
  // A browser cannot point at a wrong value that is folded away.
  more.addEventListener("invalid", () => (more.open = true), true);
  change({});
  return [questions, more];
}
