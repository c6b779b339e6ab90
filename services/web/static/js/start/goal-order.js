// The goals as a list that can be put in another order, added to and shortened.

import { announce, h, icon } from "../dom.js";
import { GOALS, inForce, isAlwaysInForce } from "../goals.js";
import { select } from "../parts.js";

/** `goals` is the option's value, and `onchange` is given its new one. */
export function goalOrder(goals, onchange) {
  const order = inForce(goals);
  const without = (goal) => order.filter((other) => other !== goal);

  function item(goal, place) {
    const button = (verb, picture, possible, work) =>
      h(
        "button.icon-button",
        {
          type: "button",
          "aria-label": `${verb}: ${GOALS[goal]}`,
          "aria-disabled": !possible && "true",
          onclick: () => possible && work(),
        },
        icon(picture),
      );
    const moveTo = (to) => () => {
      onchange([...without(goal).slice(0, to), goal, ...without(goal).slice(to)]);
      announce(`${GOALS[goal]} is now goal ${to + 1}.`);
    };
    function remove() {
      adder.focus();
      onchange(without(goal));
    }
    return h(
      "li",
      h("span", GOALS[goal]),
      button("Move up", "up", place > 0, moveTo(place - 1)),
      button("Move down", "down", place < order.length - 1, moveTo(place + 1)),
      button("Remove", "close", !isAlwaysInForce(goal), remove),
    );
  }

  const unused = Object.entries(GOALS).filter(([goal]) => !order.includes(goal));
  const adder = select([["", "Another goal"], ...unused], "", { "aria-label": "Another goal" });
  return h(
    "fieldset.stack.snug",
    h("legend", "Goals, in order"),
    h(
      "small",
      "Each is made as good as it can be without worsening those above it. A strongly stable allocation, where one exists, is taken as it is.",
    ),
    h("ol.goal-order", order.map(item)),
    h(
      "div.inline",
      adder,
      h("button.button", { type: "button", onclick: () => adder.value && onchange([...order, adder.value]) }, "Add"),
      h("button.button", { type: "button", onclick: () => onchange(null) }, "Reset"),
    ),
    goals === null && h("small", "If any lecturer has a target, keeping near the targets comes last."),
  );
}
