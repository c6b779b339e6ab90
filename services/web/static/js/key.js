// The API key: asked for when the service first wants it, and kept for this tab unless the user asks for longer.

import { modal } from "./dialogs.js";
import { fill, h, stored } from "./dom.js";
import { field } from "./parts.js";

const NAME = "strongmatch.key";
const forgetButton = document.getElementById("forget-key");
// Where storage is blocked, the key lasts until a reload.
let key = stored(() => sessionStorage.getItem(NAME) ?? localStorage.getItem(NAME));
let asking = null;

forgetButton.hidden = !key;
forgetButton.addEventListener("click", () => {
  keep(null);
  location.reload();
});

function keep(value, forLong) {
  key = value;
  forgetButton.hidden = !key;
  stored(() => {
    for (const storage of [sessionStorage, localStorage]) storage.removeItem(NAME);
    if (key) (forLong ? localStorage : sessionStorage).setItem(NAME, key);
  });
}

export function authorization(value = key) {
  return value ? { Authorization: `Bearer ${value}` } : {};
}

/** Resolves to whether a working key was given. Requests that are refused together share one dialog. */
export function askForKey() {
  asking ??= ask().finally(() => (asking = null));
  return asking;
}

async function refusal(candidate) {
  const wrong = "That key is unknown or has been revoked. Check that you copied all of it.";
  if (!/^[!-~]+$/.test(candidate)) return wrong;
  const response = await fetch("v1/jobs?limit=1", { headers: authorization(candidate) }).catch(() => null);
  if (response?.ok) return null;
  return response?.status === 401 ? wrong : "The service cannot be reached. Try again in a moment.";
}

async function ask() {
  const input = h("input", { type: "password", required: true, autocomplete: "current-password", autofocus: true });
  const forLong = h("input", { type: "checkbox" });
  const error = h("p.error", { role: "alert" }, key && "The key that was saved here no longer works.");
  keep(null);

  async function onsubmit(event) {
    event.preventDefault();
    const candidate = input.value.trim();
    const why = await refusal(candidate);
    fill(error, why);
    if (why) return input.select();
    keep(candidate, forLong.checked);
    dialog.close();
  }

  const dialog = modal(
    "Enter your API key",
    h(
      "form.stack",
      { onsubmit },
      h("p", "Students’ preferences are personal data, so this service needs a key. Whoever runs it can give you one."),
      field("API key", input),
      error,
      h("label.check", forLong, "Remember it on this computer"),
      h("div.actions", h("button.button.primary", "Continue")),
    ),
  );
  await dialog.closed;
  return key !== null;
}
