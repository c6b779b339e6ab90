// Tables. A column is `{heading, cell(row), order?(row), kind?}`, where `kind` is a class for its cells.

import { announce, h, refill } from "./dom.js";
import { empty, field } from "./parts.js";
import { current, remember } from "./route.js";
import { counted, folded, naturally, number } from "./words.js";

const PAGE_ROWS = 50;

export function table(label, columns, rows, headOf = (column) => h("th", { class: column.kind }, column.heading)) {
  const cell = (row) => (column) =>
    h("td", { class: column.kind, "data-heading": column.kind !== "verb" && column.heading }, column.cell(row));
  return h(
    "table",
    { "aria-label": label },
    h("thead", h("tr", columns.map(headOf))),
    h(
      "tbody",
      rows.map((row) => h("tr", columns.map(cell(row)))),
    ),
  );
}

/**
 * A table that is searched, sorted and paged in the browser, with its state in the address.
 * Only one page of rows is ever in the document, so its size does not matter.
 * `textOf(row)` is what a search looks in. `filters(change)` gives more controls, and `keep(row, query)` applies them.
 */
export function browser({ noun, columns, rows, textOf, placeholder, filters = () => [], keep = () => true }) {
  const body = h("div");
  let texts = null;

  function change(changes) {
    remember({ page: null, ...changes });
    announce(draw());
  }

  function matching(query) {
    const terms = folded(query.q ?? "")
      .split(/\s+/)
      .filter(Boolean);
    if (terms.length) texts ??= rows.map((row) => folded(textOf(row)));
    const found = rows.filter((row, place) => keep(row, query) && terms.every((term) => texts[place].includes(term)));
    const order = columns.find((column) => column.heading === query.sort)?.order;
    const compare = (a, b) => (typeof a === "number" ? a - b : naturally(a, b));
    return order ? found.sort((a, b) => (query.down ? -1 : 1) * compare(order(a), order(b))) : found;
  }

  function head({ heading, order, kind }) {
    const { sort, down } = current().query;
    const sorted = sort === heading;
    const onclick = () => change({ sort: heading, down: sorted && !down ? 1 : null });
    const attributes = { class: kind, "aria-sort": sorted && (down ? "descending" : "ascending") };
    return h("th", attributes, order ? h("button", { type: "button", onclick }, heading) : heading);
  }

  function turn(label, page, possible) {
    function onclick() {
      if (!possible) return;
      change({ page: page > 1 ? page : null });
      if (body.getBoundingClientRect().top < 0) body.scrollIntoView();
    }
    return h("button.button", { type: "button", "aria-disabled": !possible && "true", onclick }, label);
  }

  /** Returns what is shown, in words. */
  function draw() {
    const { query } = current();
    const found = matching(query);
    const pages = Math.ceil(found.length / PAGE_ROWS);
    const page = Math.max(1, Math.min(parseInt(query.page) || 1, pages));
    const start = (page - 1) * PAGE_ROWS;
    const shown = found.slice(start, start + PAGE_ROWS);
    const range = pages > 1 ? `${number(start + 1)}–${number(start + shown.length)} of ` : "";
    const extent = found.length ? range + counted(found.length, noun) : `No ${noun} matches.`;
    const turns = pages > 1 && [turn("Previous", page - 1, page > 1), turn("Next", page + 1, page < pages)];
    const pager = h("footer.pager", h("span", extent), turns);
    refill(body, found.length ? [table(`${noun}s`, columns, shown, head), pager] : empty(extent));
    return extent;
  }

  const oninput = (event) => change({ q: event.target.value });
  const search = h("input", { type: "search", value: current().query.q, placeholder, oninput });
  draw();
  return h("div", h("div.filters", field("Search", search), filters(change)), body);
}
