// Keeps the job's status fresh, and reloads the page when the job has ended.

const status = document.querySelector("#status");
const offline = document.querySelector("#offline");
let shown = "";

async function poll(delay) {
  const response = await fetch(status.dataset.url).catch(() => null);
  if (response?.status === 204 || response?.status === 404) {
    location.reload();
    return;
  }
  offline.hidden = Boolean(response?.ok);
  const html = response?.ok ? await response.text().catch(() => shown) : shown;
  if (html !== shown) status.innerHTML = shown = html;
  setTimeout(poll, delay, Math.min(delay * 1.2, 400));
}

poll(50);
