// Fills in the timeline's counts of room as the worker finds them.

const counting = document.querySelector("#counting");

async function fillIn(delay) {
  const response = await fetch(counting.querySelector("a").href).catch(() => null);
  const html = response?.ok ? await response.text().catch(() => "") : "";
  const page = new DOMParser().parseFromString(html, "text/html");
  const found = page.querySelectorAll("#vacancies td");
  // Only the placeholders are replaced, so that a link keeps the keyboard's focus.
  document.querySelectorAll("#vacancies td").forEach((cell, index) => {
    if (!cell.querySelector("a") && found[index]?.querySelector("a")) cell.replaceWith(found[index]);
  });
  if (found.length && !page.querySelector("#counting")) counting.remove();
  else if (delay < 30_000) setTimeout(fillIn, delay, delay * 1.3);
}

if (counting) fillIn(300);
