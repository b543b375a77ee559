// The result page: its table of ads, and that table's link to the banner.

import { keepCardCurrent } from "./publish.js";

const TABLE_PARAMETERS = ["q", "show", "order", "page"];

const $ = (selector) => document.querySelector(selector);
const parsed = (html) => new DOMParser().parseFromString(html, "text/html");
/** Calls `load` once typing pauses, and aborts the call before it. */
function latestOnly(load, pause, fail) {
  let timer, controller;
  return (argument) => {
    clearTimeout(timer);
    controller?.abort();
    controller = new AbortController();
    const { signal } = controller;
    timer = setTimeout(() => load(signal, argument).catch(() => signal.aborted || fail()), pause);
  };
}

/** Searches, filters, sorts and pages without a reload. The page's address follows, so Reload keeps them. */
function browseInPlace(table, search) {
  let query = new URLSearchParams(location.search);
  const show = latestOnly(async (signal, focusId) => {
    const response = await fetch(`${table.dataset.url}?${query}`, { signal });
    if (!response.ok) throw new Error(response.statusText);
    table.innerHTML = await response.text();
    const address = new URL(location);
    for (const name of TABLE_PARAMETERS) {
      if (query.get(name)) address.searchParams.set(name, query.get(name));
      else address.searchParams.delete(name);
    }
    history.replaceState(null, "", address);
    if (focusId) (document.getElementById(focusId) ?? table.querySelector(".pages a"))?.focus();
  }, 80, () => (table.querySelector(".pages [role=status]").textContent = "The server does not answer, so these rows are as before."));

  table.addEventListener("click", (event) => {
    const link = event.target.closest("a");
    if (!link || link.closest(".quote") || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    query = new URL(link.href).searchParams;
    query.set("q", search.elements.q.value);
    show(link.id);
  });
  for (const type of ["input", "submit"]) {
    search.addEventListener(type, (event) => {
      event.preventDefault();
      query.delete("page");
      query.set("q", search.elements.q.value);
      show();
    });
  }
}

/** Opens the folded form for a link to it, which older browsers do not, and for the progress of a run. */
function unfoldWhenNeeded(fold) {
  const unfold = () => (fold.open = true);
  document.querySelectorAll('[href="#adjust"]').forEach((link) => link.addEventListener("click", unfold));
  fold.addEventListener("submit", unfold);
}

/** Shows the answer in the ad's row, where without JavaScript it gets a page of its own. */
function quoteInPlace(form) {
  async function answerFrom(address, request) {
    const response = await fetch(address, request);
    const page = parsed(await response.text());
    const answer = page.querySelector("#answer, #refusal");
    return { text: answer.textContent, status: answer.dataset.status, hasLayout: page.querySelector(".sketch") };
  }

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const [address, cell] = [event.submitter.formAction, event.submitter.parentElement];
    Object.assign(cell, { textContent: "Searching…", tabIndex: -1 }).focus();
    try {
      let answer = await answerFrom(address, { method: "POST", body: new FormData(form) });
      while (["queued", "running"].includes(answer.status) && cell.isConnected) {
        if (cell.textContent !== answer.text) cell.textContent = answer.text;
        await new Promise((resolve) => setTimeout(resolve, 200));
        answer = await answerFrom(address);
      }
      cell.textContent = `${answer.text} `;
      if (answer.hasLayout) cell.append(Object.assign(document.createElement("a"), { href: address, textContent: "See how" }));
    } catch {
      cell.textContent = "The server does not answer. Reload the page to try again.";
    }
  });
}

function linkTableAndBanner(table, banner, locator) {
  const readout = $("#readout");

  function light(id, fromTable) {
    document.querySelectorAll(".lit").forEach((element) => element.classList.remove("lit"));
    const link = banner.querySelector(`[data-ad="${id}"]`);
    for (const element of [link, table.querySelector(`[data-ad="${id}"]`)]) element?.classList.add("lit");
    // The banner is out of sight from the table, so a small copy points at the ad.
    locator.classList.toggle("shown", Boolean(link && fromTable));
    if (!link) return;
    const { x, y, width, height } = link.getBBox();
    const whole = locator.viewBox.baseVal;
    locator.querySelector("path").setAttribute(
      "d", `M-9-9H${whole.width + 9}V${whole.height + 9}H-9zM${x} ${y}h${width}v${height}h${-width}z`,
    );
    readout.textContent = `#${id} ${link.getAttribute("aria-label")} · ${width}×${height}${link.dataset.price && ` · pays ${link.dataset.price}`}`;
  }

  for (const area of [table, banner]) {
    for (const type of ["mouseover", "focusin"]) {
      area.addEventListener(type, (event) => light(event.target.closest("[data-ad]")?.dataset.ad, area === table));
    }
    for (const type of ["mouseleave", "focusout"]) area.addEventListener(type, () => light());
  }
}

document.querySelectorAll("#publishing").forEach(keepCardCurrent);
browseInPlace($("#ad-table"), $("#search"));
unfoldWhenNeeded($("#adjust").parentElement);
quoteInPlace($("#quoting"));
linkTableAndBanner($("#ad-table"), $("#banner"), $("#locator"));
