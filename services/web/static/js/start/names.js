// Names in the files that stand for nobody and nothing: each can be mapped to a known one, or dropped.

import { h } from "../dom.js";
import { select } from "../parts.js";
import { counted } from "../words.js";
import { correctedNames, correctName, forgetName } from "./corrections.js";

const MOST_NAMES = 25;
// Every other value is an id after "=".
const DROP = "drop";

export const written = ({ id, name }) => (name && name !== id ? `${name} (${id})` : id);

function unknownName({ noun, text, count, place, likely, refused }, known, onchange) {
  const option = (group) => (row) => [`=${row.id}`, written(row), group];
  const choices = [
    ["", "Choose"],
    [DROP, "Leave it out"],
    ...likely.map(option("Likely")),
    ...(known[noun] ?? []).map(option(`Every ${noun}`)),
  ];
  const list = select(choices, likely.length ? `=${likely[0].id}` : refused ? "" : DROP, {
    "aria-label": `What “${text}” stands for`,
    required: true,
  });
  function onsubmit(event) {
    event.preventDefault();
    correctName(noun, text, list.value === DROP ? null : list.value.slice(1));
    onchange();
  }
  const where = count > 1 ? `${counted(count, "time")}, first in ${place}` : place;
  return h(
    "li",
    h("span", `There is no ${noun} “`, h("strong", h("bdi", text)), "”", h("small.block", where)),
    h(
      "form.inline",
      { onsubmit },
      list,
      h("button.button", { "aria-label": `Apply to “${text}”`, "data-identity": `${noun} ${text}` }, "Apply"),
    ),
  );
}

function settledName({ noun, text, id }, known, onchange) {
  function onclick() {
    forgetName(noun, text);
    onchange();
  }
  const fate =
    id === null
      ? "is left out"
      : ["is read as ", h("bdi", written(known[noun]?.find((row) => row.id === id) ?? { id }))];
  const undo = h(
    "button.quiet-button",
    { type: "button", "aria-label": `Undo for “${text}”`, "data-identity": `${noun} ${text}`, onclick },
    "Undo",
  );
  return h("li", h("span", "“", h("bdi", text), "” ", fate), undo);
}

export function names({ unknown = [], known = {} }, onchange) {
  const settled = correctedNames();
  if (!unknown.length && !settled.length) return null;
  const more = unknown.length - MOST_NAMES;
  return h(
    "section.names",
    { "aria-label": "Names that were not recognised" },
    h("h3", "Names that were not recognised"),
    h(
      "ul.rows",
      unknown.slice(0, MOST_NAMES).map((name) => unknownName(name, known, onchange)),
      settled.map((name) => settledName(name, known, onchange)),
    ),
    more > 0 &&
      h(
        "p.hint",
        `And ${counted(more, "more name")}. So many may mean that a column below is taken for the wrong thing.`,
      ),
  );
}
