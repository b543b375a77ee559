// Saves a booking's note without leaving the page, so that neither of its forms loses the other's text.

const form = document.getElementById("note");
const { note, shown } = form.elements;
const status = document.getElementById("note-status");
let saving = Promise.resolve();

async function save() {
  const sent = note.value;
  try {
    if (sent !== shown.value) {
      // With keepalive, it is saved even if a button of the other form is leaving the page.
      const body = new URLSearchParams(new FormData(form));
      const response = await fetch(form.action, { method: "POST", body, keepalive: true });
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      const stored = page.getElementById("note-text").value;
      if (note.value === sent) note.value = stored; // which may hold a colleague's text too
      shown.value = note.value === stored ? stored : sent;
      history.replaceState({ ...history.state, note: undefined }, "");
    }
    status.textContent = "Saved.";
  } catch {
    status.textContent = "The note is not saved. Try again.";
  }
}

function saveNext(event) {
  event.preventDefault();
  saving = saving.then(save);
}

note.addEventListener("input", () => (status.textContent = ""));
note.addEventListener("change", saveNext);
form.addEventListener("submit", saveNext);
