// Saves a booking's note as it is typed, so that neither of the page's forms loses the other's text.

const TYPING_PAUSE = 400;

const form = document.getElementById("note");
const { note, shown } = form.elements;
const status = document.getElementById("note-status");
let timer, isChanged = false, lastRequest = Promise.resolve();

async function send() {
  if (!isChanged) return;
  isChanged = false;
  const sent = note.value.trim();
  try {
    // With keepalive, it is saved even if the page is being left.
    const body = new URLSearchParams(new FormData(form));
    const response = await fetch(form.action, { method: "POST", body, keepalive: true });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const stored = page.getElementById(form.id).elements;
    // What a colleague has written meanwhile follows the text that was sent.
    if (stored.note.value !== sent) note.value += stored.note.value.slice(sent.length);
    shown.value = stored.shown.value;
    status.textContent = isChanged ? "" : "Saved.";
  } catch {
    isChanged = true;
    status.textContent = "The note is not saved. Try again.";
  }
}

function save() {
  clearTimeout(timer);
  lastRequest = lastRequest.then(send);
}

note.addEventListener("input", () => {
  isChanged = true;
  status.textContent = "";
  clearTimeout(timer);
  timer = setTimeout(save, TYPING_PAUSE);
});
note.addEventListener("change", save);
addEventListener("pagehide", send);
form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (!isChanged) status.textContent = "Saved.";
  save();
});
