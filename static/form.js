// The settings form: a preview of the shape, and upload progress.

import { acceptFiles } from "./files.js";

const MEGABYTE = 1024 * 1024;

function enhance() {
  const form = document.querySelector("#settings");
  if (!form) return;
  form.querySelectorAll(".drop").forEach(acceptFiles);
  previewShape(form, document.querySelector("#shape"));
  form.addEventListener("submit", (event) => {
    if (event.submitter?.name === "download") return;
    event.preventDefault();
    send(form, new FormData(form, event.submitter));
  });
}

function previewShape(form, figure) {
  const fields = form.elements;
  const svg = figure.querySelector("svg");
  const background = new Image();

  function chosenSize() {
    if (fields.size.value === "custom") return [fields.width, fields.height].map(({ value }) => parseInt(value));
    if (fields.size.value === "background") return [background.width, background.height];
    return fields.size.value.split("x").map(Number);
  }

  function draw() {
    const [width, height] = chosenSize();
    figure.hidden = !(width > 0 && height > 0);
    if (figure.hidden) return;
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    svg.querySelector("image").setAttribute("href", fields.size.value === "background" ? background.src : "");
    const areas = fields.reserved.value.matchAll(/(\d+)\s*,\s*(\d+)\s*,\s*(\d+)\s*,\s*(\d+)/g);
    svg.querySelector("g").replaceChildren(...Array.from(areas, (area) => {
      const rect = document.createElementNS(svg.namespaceURI, "rect");
      ["x", "y", "width", "height"].forEach((name, index) => rect.setAttribute(name, area[index + 1]));
      return rect;
    }));
    figure.querySelector("figcaption").textContent = `${width} × ${height} pixels`;
  }

  fields.background.addEventListener("change", () => {
    URL.revokeObjectURL(background.src);
    if (fields.background.files.length) background.src = URL.createObjectURL(fields.background.files[0]);
  });
  background.addEventListener("load", draw);
  form.addEventListener("input", draw);
  draw();
}

function send(form, data) {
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
    sending.hidden = true;
    const page = request.response;
    if (request.status !== 200) {
      fail(page?.querySelector("#refusal")?.textContent ?? `The server answered ${request.status}. Try again.`);
    } else if (request.responseURL !== form.action) {
      location.assign(request.responseURL);
    } else {
      showProblems(page);
    }
  };
  request.open("POST", form.action);
  request.setRequestHeader("Accept", "text/html");
  request.responseType = "document";
  error.hidden = true;
  sending.hidden = false;
  request.send(data);
}

function showProblems(page) {
  document.title = page.title;
  document.querySelector("main").replaceWith(page.querySelector("main"));
  enhance();
  document.querySelector("h1").focus();
  scrollTo(0, 0);
}

enhance();
