// The list's page: it saves what is typed at once, and takes a row's picture as soon as it is chosen.

import { restore, watch } from "./typed.js";

const form = document.querySelector("#settings");
const revision = form.elements.revision.value;
// The tab also keeps all that is typed in it, as a reload can overtake the request that saves it.
const key = `${location.pathname} ${revision}`;
const typedHere = JSON.parse(sessionStorage.getItem(key) ?? "{}");
const saved = JSON.parse(document.querySelector("#typed").textContent);
const unsaved = Object.fromEntries(Object.entries(typedHere).filter(([name, value]) => saved[name] !== value));
let isSaving = false;

async function save({ isLeaving = false } = {}) {
  const sent = { ...unsaved };
  if ((isSaving && !isLeaving) || !Object.keys(sent).length) return;
  isSaving = true; // one request at a time, so that they arrive in order
  const body = new URLSearchParams({ ...sent, revision, csrfmiddlewaretoken: form.elements.csrfmiddlewaretoken.value });
  const response = await fetch(form.dataset.typedUrl, { method: "POST", body, keepalive: true }).catch(() => null);
  isSaving = false;
  if (!response?.ok) return; // the next key press, or any button, sends it again
  for (const name in sent) if (unsaved[name] === sent[name]) delete unsaved[name];
  save();
}

restore(form, { ...saved, ...typedHere });
watch(form, (name, value) => {
  if (name === "find" || name === "list") return;
  unsaved[name] = typedHere[name] = value;
  sessionStorage.setItem(key, JSON.stringify(typedHere));
  save();
});
save();
addEventListener("pagehide", () => save({ isLeaving: true }));
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

form.addEventListener("change", ({ target }) => {
  if (!target.name.startsWith("picture-")) return;
  form.requestSubmit(document.querySelector(target.name === "picture-0" ? "#add-row" : "#check"));
});
