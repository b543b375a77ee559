// Keeps what is typed into a book's forms with the page's history entry, so Reload loses none of it.
// A page that answers a POST must not ask for that, as its entry would turn into a GET.

import { acceptFiles } from "./files.js";

for (const form of document.querySelectorAll("[data-keeps-typed]")) {
  const controls = [...form.elements].filter(({ name, type }) => name && !["hidden", "file", "submit"].includes(type));
  for (const control of controls) {
    const typed = history.state?.[control.name];
    if (typed === undefined) continue;
    if (control.type === "radio") control.checked = control.value === typed;
    else control.value = typed;
    control.closest("details")?.setAttribute("open", "");
  }
  form.addEventListener("input", ({ target }) => {
    if (controls.includes(target)) {
      history.replaceState({ ...history.state, [target.name]: target.value }, "");
    }
  });
}

document.querySelectorAll(".drop").forEach(acceptFiles);
