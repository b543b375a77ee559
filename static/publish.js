// The Publish card. The server writes the snippets, so this sends the form whenever it changes, and
// lets nothing be copied or downloaded until the answer is on the page. A result's choices are
// posted and stored. A book's are the query of the page's address.

import { offerCopy } from "./copying.js";

const TYPING_PAUSE = 150;
const NO_ANSWER = "The server does not answer, so your last change is not stored and the snippets lack it. Check the connection, and try again.";
const CARRIED_OPTIONS = ["utm_source", "utm_campaign", "new_tab", "lighter", "decimal_comma"];

export function keepCardCurrent(form) {
  const error = form.querySelector("#publishing-error");
  const values = () => new URLSearchParams(new FormData(form));
  const isStored = form.method === "post";
  const isInAddress = ([name, value]) => (isStored ? ["to", "slot"].includes(name) : value);
  const place = () => new URLSearchParams([...values()].filter(isInAddress));
  const fields = () => [...form.querySelectorAll("input:not([type=hidden], [type=radio])")];
  const stateOf = (field) => (field.type === "checkbox" ? field.checked : field.value.trim());
  let isStale = false; // the form holds a change that the snippets lack
  let timer, lastRequest = Promise.resolve(true);

  /** Shows the card that the server answers with. Resolves to whether there was an answer. */
  async function show(address, request) {
    const sent = new Map(fields().map((field) => [field, stateOf(field)]));
    const response = await fetch(address, request).catch(() => null);
    const text = await response?.text().catch(() => "");
    const card = new DOMParser().parseFromString(text ?? "", "text/html");
    if (!response?.ok || !card.getElementById(form.id)) {
      error.textContent = card.querySelector("#refusal")?.textContent ?? NO_ANSWER;
      return false;
    }
    // A book's slot has changed since this page was loaded, so its picture and files are out of date.
    if (card.getElementById(form.id).elements.version?.value !== form.elements.version?.value) {
      location.replace(`?${place()}`);
      return false;
    }
    for (const part of form.querySelectorAll("[data-live]")) {
      const fresh = card.getElementById(part.id);
      if (part.localName === "textarea") part.value = fresh.value;
      else if (part.innerHTML !== fresh.innerHTML) part.innerHTML = fresh.innerHTML;
      part.hidden = fresh.hidden;
    }
    // Another browser may have stored other values. What was typed here meanwhile stays.
    for (const field of fields()) {
      const fresh = card.querySelector(`#${form.id} [name="${field.name}"]:not([type=hidden])`);
      const isOutdated = stateOf(field) === sent.get(field) && stateOf(field) !== stateOf(fresh);
      if (isOutdated) Object.assign(field, { value: fresh.value, checked: fresh.checked });
    }
    if (isStored) form.elements.shown.value = card.getElementById(form.id).elements.shown.value;
    return true;
  }

  function send() {
    if (!isStored) return show(`${form.dataset.card}?${place()}`);
    const body = values();
    body.set("fragment", "1");
    return show(form.action, { method: "POST", body, keepalive: true });
  }

  /** Sends any change, after the requests before it. Resolves to whether the card is current. */
  function save() {
    clearTimeout(timer);
    lastRequest = lastRequest.then(async () => {
      while (isStale) {
        isStale = false;
        if (await send()) continue;
        isStale = true;
        return false;
      }
      return true;
    });
    return lastRequest;
  }

  form.addEventListener("input", ({ target }) => {
    if (target.name === "slot") return location.assign(`?${place()}#${target.id}`);
    history.replaceState(null, "", `?${place()}${location.hash}`);
    if (target.name === "to") return;
    isStale = true;
    clearTimeout(timer);
    timer = setTimeout(save, TYPING_PAUSE);
  });
  form.addEventListener("change", save);
  form.addEventListener("submit", async (event) => {
    const { submitter } = event;
    if (submitter?.dataset.isSaved) return delete submitter.dataset.isSaved;
    event.preventDefault();
    isStale = true; // so that a server that does not answer is found before the page is left
    if (!(await save()) || submitter?.name !== "download") return;
    submitter.dataset.isSaved = "1";
    form.requestSubmit(submitter);
  });
  addEventListener("online", save);
  addEventListener("pagehide", () => isStored && isStale && navigator.sendBeacon(form.action, values()));
  // After Back, the browser shows the page as it was loaded, and not what was stored since.
  addEventListener("pageshow", ({ persisted }) => {
    if (!persisted && performance.getEntriesByType("navigation")[0]?.type !== "back_forward") return;
    form.querySelectorAll("option").forEach((option) => (option.selected = option.defaultSelected));
    form.elements.to.value = new URLSearchParams(location.search).get("to") ?? form.elements.to.value;
    lastRequest = lastRequest.then(() => show(`${form.dataset.card}?${place()}`));
  });

  // Another slot keeps the destination, and a new run keeps the link settings.
  document.querySelector("#slots")?.addEventListener("click", async (event) => {
    const link = event.target.closest("a");
    if (!link) return;
    const query = place();
    query.set("slot", new URL(link.href).searchParams.get("slot"));
    link.search = query;
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    if (await save()) location.assign(link.href);
  });
  document.querySelector("#settings")?.addEventListener("formdata", ({ formData }) => {
    values().forEach((value, name) => CARRIED_OPTIONS.includes(name) && formData.set(name, value));
  });

  form.querySelectorAll(".update").forEach((button) => (button.hidden = true));
  form.querySelectorAll("[data-copy]").forEach((button) => offerCopy(button, save));
}
