// A book's Publish page. The browser remembers where each version of a banner is hosted.

import { keepCardCurrent } from "./publish.js";

const form = document.querySelector("#publishing");
keepCardCurrent(form);

for (const field of form.querySelectorAll("input[name$=_url]")) {
  const key = `${field.name} ${form.elements.version.value}`;
  field.addEventListener("input", () => localStorage.setItem(key, field.value));
  if (!field.value && localStorage.getItem(key)) {
    field.value = localStorage.getItem(key);
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }
}
