// Keeps what is typed into a form with the page's history entry, so that Reload loses none of it.
// A page that answers a POST must not ask for that, as its entry would turn into a GET.

function controlsOf(form) {
  return [...form.elements].filter(({ name, type }) => name && !["hidden", "file", "submit"].includes(type));
}

/** Gives a form's controls these values, by name. An empty one clears a checkbox. */
export function restore(form, values) {
  for (const control of controlsOf(form).filter(({ name }) => values?.[name] !== undefined)) {
    if (["radio", "checkbox"].includes(control.type)) control.checked = control.value === values[control.name];
    else control.value = values[control.name];
    control.closest("details")?.setAttribute("open", "");
  }
  form.dispatchEvent(new Event("input"));
}

/** Calls `keep` with a control's name and value whenever the user changes it. */
export function watch(form, keep) {
  form.addEventListener("input", ({ target }) => {
    if (controlsOf(form).includes(target)) keep(target.name, target.type === "checkbox" && !target.checked ? "" : target.value);
  });
}

for (const form of document.querySelectorAll("[data-keeps-typed]")) {
  restore(form, history.state);
  watch(form, (name, value) => history.replaceState({ ...history.state, [name]: value }, ""));
}
