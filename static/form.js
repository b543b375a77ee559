// The settings form: its files, its preview, and upload progress.

import { acceptFiles } from "./files.js";
import { previewBanner } from "./preview.js";
import "./typed.js";

const MEGABYTE = 1024 * 1024;

function enhance() {
  document.querySelectorAll(".drop").forEach(acceptFiles);
  const form = document.querySelector("#settings");
  if (!form) return;
  if (form.elements.product) enhanceSettings(form); // a book's list has none of those
  form.addEventListener("submit", (event) => {
    if (event.submitter?.matches("[data-downloads]")) return;
    event.preventDefault();
    send(form, event.submitter);
  });
}

function enhanceSettings(form) {
  // A list that was read before keeps its zone, or its lack of one, so that its days stay the same.
  if (!form.elements.upload) suggestTimeZone(form);
  previewBanner(form, document.querySelector("#shape"));
  form.addEventListener("change", ({ target }) => {
    if (target.name !== "product") return;
    suitSize(form);
    if (target.value === "calendar" && !target.defaultChecked) suggestTimeZone(form);
  });
}

function suggestTimeZone(form) {
  form.elements.time_zone.value ||= Intl.DateTimeFormat().resolvedOptions().timeZone ?? "";
}

/** A wall works out its own height, unless the user has chosen a size. */
function suitSize(form) {
  const { size, product } = form.elements;
  const isWall = product.value === "wall";
  if (isWall ? size.value !== "728x90" : !size.value.endsWith("auto")) return;
  size.value = isWall ? "830xauto" : "728x90";
  size.dispatchEvent(new Event("input", { bubbles: true }));
}

function send(form, button) {
  const data = new FormData(form, button);
  const sending = form.querySelector("#sending");
  const [bar, text] = sending.children;
  const error = form.querySelector("#send-error");
  if (!sending.hidden) return;

  function fail(message) {
    sending.hidden = true;
    error.hidden = false;
    error.textContent = message;
    error.scrollIntoView({ block: "nearest" });
  }

  const bytes = [...data.values()].reduce((sum, value) => sum + (value.size ?? 0), 0);
  if (bytes > form.dataset.maxMb * MEGABYTE) {
    fail(`These files are over the limit of ${form.dataset.maxMb} MB. Use fewer or smaller ones.`);
    return;
  }

  if (form.elements.images.files.length > form.dataset.maxFiles) {
    fail(`These are over the limit of ${form.dataset.maxFiles} loose files. Put them in a ZIP archive.`);
    return;
  }

  const request = new XMLHttpRequest();
  request.upload.onprogress = ({ loaded, total }) => {
    bar.value = loaded / total;
    text.textContent = `Uploading: ${Math.round(100 * bar.value)} %`;
  };
  request.upload.onload = () => {
    bar.removeAttribute("value");
    text.textContent = "Checking your files…";
  };
  request.onerror = () => fail("The upload failed. Check the connection; if a file has changed since you chose it, choose it again.");
  request.onload = () => {
    const page = request.response;
    if (request.status !== 200) {
      fail(page?.querySelector("#refusal")?.textContent ?? `The server answered ${request.status}. Try again.`);
    } else if (button?.matches("#check, [data-stays]") && request.responseURL === location.href.split("#")[0]) {
      location.reload(); // which keeps the place on the page
    } else {
      location.assign(request.responseURL);
    }
  };
  addEventListener("pageshow", () => (sending.hidden = true)); // Back may show this page as it was left
  request.open("POST", button?.getAttribute("formaction") ?? form.action);
  request.setRequestHeader("Accept", "text/html");
  request.responseType = "document";
  error.hidden = true;
  sending.hidden = false;
  request.send(data);
}

enhance();
