// Modal dialogs. The browser's own <dialog> traps the focus, closes on Escape and gives the focus back.

import { h, icon } from "./dom.js";

/** Opens a dialog. Its `closed` is a promise of its return value. */
export function modal(heading, content, kind = "prompt") {
  const close = { type: "button", "aria-label": "Close", onclick: () => dialog.close() };
  const dialog = h(
    `dialog.${kind}`,
    { "aria-label": heading, closedby: "any" },
    h("div.dialog-head", h("h2", heading), h("button.icon-button", close, icon("close"))),
    content,
  );
  dialog.closed = new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue);
    });
  });
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** `more` stands between the consequence and the buttons. */
export async function confirm(question, consequence, verb, more) {
  const buttons = h(
    "div.actions",
    h("button.button", { autofocus: true, onclick: () => dialog.close() }, "Keep it"),
    h("button.button.danger", { onclick: () => dialog.close("yes") }, verb),
  );
  const dialog = modal(question, h("div.stack", h("p", consequence), more, buttons));
  return (await dialog.closed) === "yes";
}

/** A button whose work takes time. It ignores a second press meanwhile, and shows an error in a dialog. */
export function action(selector, label, work) {
  async function onclick() {
    if (button.ariaBusy) return;
    button.ariaBusy = "true";
    try {
      await work();
    } catch (error) {
      if (error.name !== "AbortError") modal("That did not work", h("p", error.message));
    } finally {
      button.ariaBusy = null;
    }
  }
  const button = h(selector, { type: "button", onclick }, label);
  return button;
}
