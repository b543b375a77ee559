// The banner's shape and background, as the form now has them.

import { editAreas } from "./areas.js";

const DOUBLED = /@2x\.\w+$/i;

export function previewBanner(form, figure) {
  const fields = form.elements;
  const canvas = figure.querySelector(".canvas");
  let background = { url: "", name: "", size: [0, 0] };

  function size() {
    if (fields.size.value === "custom") return [fields.width, fields.height].map(({ value }) => parseInt(value));
    if (fields.size.value !== "background") return fields.size.value.split("x").map(Number);
    const divisor = fields.density.value !== "1" && DOUBLED.test(background.name) ? 2 : 1;
    return background.size.map((side) => Math.round(side / divisor));
  }

  const showAreas = editAreas(form, figure, size);

  function draw() {
    const [width, height] = size();
    figure.hidden = !(width > 0 && height > 0);
    if (figure.hidden) return;
    canvas.style.setProperty("--ratio", width / height);
    canvas.style.backgroundImage = fields.size.value === "background" ? `url("${background.url}")` : "";
    figure.querySelector(".caption").textContent = `${width} × ${height} pixels`;
    showAreas();
  }

  async function useBackground(blob, name, trueSize) {
    const image = Object.assign(new Image(), { src: URL.createObjectURL(blob) });
    await image.decode().catch(() => {}); // the server will say what is wrong with it
    URL.revokeObjectURL(background.url);
    background = { url: image.src, name, size: trueSize ?? [image.naturalWidth, image.naturalHeight] };
    draw();
  }

  async function useStoredBackground({ background: address, name }) {
    const response = await fetch(address).catch(() => null);
    if (response?.status !== 200 || fields.background.files.length) return;
    useBackground(await response.blob(), name, response.headers.get("Picture-Size").split("x").map(Number));
  }

  fields.background.addEventListener("change", () => {
    const [file] = fields.background.files;
    if (file) useBackground(file, file.name);
  });
  form.addEventListener("input", draw);
  if (figure.dataset.background) useStoredBackground(figure.dataset);
  draw();
}
