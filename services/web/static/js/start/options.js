// The form of options, which writes straight into the draft.

import { h } from "../dom.js";
import { field, radioCards, select } from "../parts.js";
import { STABILITIES } from "../words.js";
import { draft } from "./draft.js";

const KINDS = [
  ["strong", "Strong (recommended)", STABILITIES.strong.meaning],
  ["super", "Super", `${STABILITIES.super.meaning} The strictest, and the rarest.`],
  ["weak", "Weak", `${STABILITIES.weak.meaning} One always exists.`],
];
const UNRANKED = [
  ["last", "Are ranked equal last"],
  ["exclude", "Cannot have their projects"],
];

const LABELS = {
  seed: "Lottery seed",
  search_seconds: "Extra search, in seconds",
  time_limit: "Time limit, in seconds",
};

/** A fault of a submission, led by the label of the option that it is about. */
export function withLabel({ pointer = "", detail }) {
  const label = LABELS[pointer.replace("/options/", "")];
  return label ? `${label}: ${detail}` : detail;
}

/** `onreread` is called when an option changes how the files are read. */
export function optionFields(onreread) {
  const { options } = draft;
  const input = (name, attributes) =>
    h("input", { ...attributes, value: options[name], oninput: (event) => (options[name] = event.target.value) });
  const seconds = (name, min, placeholder) => input(name, { type: "number", min, step: "any", placeholder });
  const seed = input("seed", { inputmode: "numeric", pattern: "\\d{1,19}", title: "A whole number", placeholder: 0 });

  const onfallback = (event) => (options.fallback = event.target.checked ? "weak" : "none");
  const fallback = h(
    "label.check",
    { hidden: options.stability === "weak" },
    h("input", { type: "checkbox", checked: options.fallback === "weak", onchange: onfallback }),
    "If there is none, give me a weakly stable allocation as a fallback",
  );
  function onstability(value) {
    options.stability = value;
    fallback.hidden = value === "weak";
  }
  function onunranked(event) {
    options.unranked = event.target.value;
    onreread();
  }

  const more = h(
    "details",
    h("summary", "More options"),
    h(
      "div.fields",
      field("Applicants whom a lecturer did not rank", select(UNRANKED, options.unranked, { onchange: onunranked })),
      field(LABELS.seed, seed, "Settles free choices. The same seed gives the same allocation."),
      field(LABELS.search_seconds, seconds("search_seconds", 0, 0), "May place more students in a weak allocation."),
      field(LABELS.time_limit, seconds("time_limit", 0.001, "Default"), "For the whole solve."),
    ),
  );
  // A browser cannot point at a wrong value that is folded away.
  more.addEventListener("invalid", () => (more.open = true), true);
  return [
    radioCards("How stable must the allocation be?", "stability", KINDS, options.stability, onstability),
    fallback,
    more,
  ];
}
