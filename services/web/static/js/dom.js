// Builds elements. A string always becomes a text node, so nothing a user wrote is ever read as markup.

/** `h("a.button", {href, onclick}, "text", child)`. Attributes are optional; null and false are left out. */
export function h(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  const attributes = content[0]?.constructor === Object ? content.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (value === null || value === undefined || value === false) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name.startsWith("--")) element.style.setProperty(name, value);
    else element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, content);
}

/** Replaces what an element holds. Arrays are flattened. */
export function fill(element, ...content) {
  element.replaceChildren(...content.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

/** `fill` for content that redraws itself: the control that had the focus gets it back. */
export function refill(element, ...content) {
  const identity = (control) =>
    control.dataset.identity ?? control.ariaLabel ?? control.getAttribute("href") ?? control.textContent;
  const focused = element.contains(document.activeElement) ? identity(document.activeElement) : null;
  fill(element, content);
  if (focused === null) return;
  [...element.querySelectorAll("a, button, select, input, summary")]
    .find((control) => identity(control) === focused)
    ?.focus();
}

export function icon(name) {
  const [svg, use] = ["svg", "use"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("class", "icon");
  svg.setAttribute("aria-hidden", "true");
  use.setAttribute("href", `#icon-${name}`);
  return fill(svg, use);
}

/** Hands a file to the browser. */
export function save(content, name) {
  const address = URL.createObjectURL(content);
  h("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

/** Says something to a screen reader. */
export function announce(text) {
  document.getElementById("announcer").textContent = text;
}

/** The heading of a view, which also names the browser's tab. */
export function title(text) {
  document.title = `${text} · strongmatch`;
  return h("h1", text);
}

/** Calls `use`, which touches the browser's storage. Null if the browser blocks that. */
export function stored(use) {
  try {
    return use();
  } catch {
    return null;
  }
}
