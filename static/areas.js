// Draws, moves and resizes price zones and reserved areas. The form's two text fields stay the
// truth: every change is written to them, and the picture is read back from them.

const NOUNS = { zones: "Price zone", reserved: "Reserved area" };
const SIDES = ["x", "y", "width", "height"];
const CORNERS = ["nw", "ne", "sw", "se"];
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const KEY_STEP = 10;
const LEAST_DRAG = 4; // on the screen; any less is a click
const SNAP = 8; // on the screen, to the banner's edge
const FACTOR = "1.5";
// Left, top, width and height as shares of the banner, and the factor.
const PRESETS = {
  corner: [[0, 0, 0.6, 0.7, "1.25"], [0, 0, 0.3, 0.45, "1.5"]],
  centre: [[0.15, 0.15, 0.7, 0.7, "1.25"], [0.3, 0.3, 0.4, 0.4, "1.5"]],
  edge: [[0, 0, 1, 0.35, "1.5"]],
};

const clamp = (value, least, most) => Math.max(least, Math.min(value, most));
// Only for the preview. The server reads the factor as it was typed, and asks if that is unclear.
const factorOf = (area) => Number(area.factor?.replace(",", "."));
/** Drops leading zeros, and turns a decimal comma into a point unless it may separate thousands. */
const plainly = (number) => number.trim().replace(/^0+(?=\d)/, "").replace(/,(?!\d{3}$)/, ".");
const partsOf = (field) => field.value.split(";").map((part) => part.trim()).filter(Boolean);
const written = (area) => [...SIDES.map((side) => area[side]), area.factor].filter((part) => part !== undefined).join();

/** Null for text that is no area. It stays in its field, for the server to explain. */
function parsed(text, kind) {
  const parts = text?.split(",").map((part) => part.trim()) ?? [];
  const lengths = kind === "zones" ? [5, 6] : [4]; // a factor may have a decimal comma
  if (!lengths.includes(parts.length) || !parts.slice(0, 4).every((part) => /^\d+$/.test(part))) return null;
  const [x, y, width, height] = parts.map(Number);
  return { x, y, width, height, factor: kind === "zones" ? parts.slice(4).join() : undefined };
}

function spanning([x1, y1], [x2, y2]) {
  const [width, height] = [x1 - x2, y1 - y2].map((length) => Math.max(1, Math.abs(length)));
  return { x: Math.min(x1, x2), y: Math.min(y1, y2), width, height };
}

/** Returns the function that shows the fields' areas. `size` gives the banner's. */
export function editAreas(form, figure, size) {
  const $ = (selector) => figure.querySelector(selector);
  const [canvas, tools, panel, toggle] = [".canvas", "#area-tools", ".chosen-area", "[aria-expanded]"].map($);
  const fields = form.elements;
  const toggleLabel = [...toggle.childNodes];
  let chosen = null; // { kind, index }
  let shownInPanel = ""; // the place and the area that the panel's fields were last set to
  const stateOf = (place, area) => `${place.kind} ${place.index} ${written(area)}`;

  const areaAt = (place) => place && parsed(partsOf(fields[place.kind])[place.index], place.kind);
  const boxAt = ({ kind, index }) => canvas.querySelector(`[data-kind="${kind}"][data-index="${index}"]`);
  const placeOf = (box) => ({ kind: box.dataset.kind, index: Number(box.dataset.index) });
  const isWall = () => fields.product.value === "wall";
  const kindToDraw = () => (isWall() ? "reserved" : $(".kinds :checked").value);

  function inside(area) {
    const [width, height] = [Math.min(area.width, size()[0]), Math.min(area.height, size()[1])];
    return { ...area, width, height, x: clamp(area.x, 0, size()[0] - width), y: clamp(area.y, 0, size()[1] - height) };
  }

  const isOutside = (area) => written(inside(area)) !== written(area);

  function faultOf(place) {
    const [area, name] = [areaAt(place), `${NOUNS[place.kind]} ${place.index + 1}`];
    const { max } = $('[data-part="factor"]').dataset;
    if (isOutside(area)) return `${name} reaches outside the banner. Move it, or choose a larger size.`;
    return factorOf(area) < 0 || factorOf(area) > max ? `${name} needs a factor from 0 to ${max}.` : "";
  }

  /** Says what is wrong with a field of the chosen area whose text could not be used. */
  function faultOfTyping() {
    const input = !panel.hidden && panel.querySelector(":invalid");
    if (!input) return "";
    const need = input.dataset.max ? `a factor from 0 to ${input.dataset.max}` : `whole pixels under “${input.parentElement.textContent}”`;
    return `${NOUNS[chosen.kind]} ${chosen.index + 1} needs ${need}.`;
  }

  /** Puts the area in the chosen place, moved inside the banner, or removes what is there. */
  function write(area) {
    shownInPanel = "";
    store(area && inside(area));
  }

  function store(area) {
    const parts = partsOf(fields[chosen.kind]);
    parts.splice(chosen.index, 1, ...(area ? [written(area)] : []));
    fields[chosen.kind].value = parts.join(";");
    if (!area) chosen = null;
    show();
  }

  function add(kind, sides, factor = FACTOR) {
    chosen = { kind, index: partsOf(fields[kind]).length };
    write({ ...sides, factor: kind === "zones" ? factor : undefined });
  }

  function addShare(kind, [x, y, width, height, factor]) {
    const at = (across, down) => [Math.round(across * size()[0]), Math.round(down * size()[1])];
    add(kind, spanning(at(x, y), at(x + width, y + height)), factor);
    boxAt(chosen).focus();
  }

  function newBox(place) {
    const box = Object.assign(document.createElement("div"), { role: "group" });
    Object.assign(box.dataset, place);
    box.setAttribute("aria-describedby", "area-help");
    box.innerHTML = `<span></span>${CORNERS.map((corner) => `<i data-corner="${corner}"></i>`).join("")}`;
    return canvas.appendChild(box);
  }

  function showBox(place, area) {
    const box = boxAt(place) ?? newBox(place);
    const [left, top, width, height] = SIDES.map((side, index) => `${100 * area[side] / size()[index % 2]}%`);
    Object.assign(box.style, { left, top, width, height, zIndex: place.index + (place.kind === "zones" ? 0 : 100) });
    box.className = `area${factorOf(area) < 1 ? " cheap" : ""}${isOutside(area) ? " outside" : ""}`;
    box.tabIndex = tools.hidden ? -1 : 0;
    box.firstChild.textContent = area.factor ? `×${area.factor}` : "";
    box.ariaLabel = `${NOUNS[place.kind]} ${place.index + 1}: ${area.width} by ${area.height} at ${area.x}, ${area.y}`;
    return box;
  }

  function show() {
    const places = Object.keys(NOUNS)
      .filter((kind) => !(kind === "zones" && isWall()))
      .flatMap((kind) => partsOf(fields[kind]).map((_, index) => ({ kind, index })));
    const boxes = places.filter(areaAt).map((place) => showBox(place, areaAt(place)));
    [...canvas.children].filter((box) => !boxes.includes(box)).forEach((box) => box.remove());
    if (isWall()) $('.kinds [value="reserved"]').checked = true;

    const box = chosen && boxAt(chosen);
    box?.classList.add("chosen");
    panel.hidden = !box;
    if (box) fillPanel();
    $("#area-fault").textContent = faultOfTyping() || (places.filter(areaAt).map(faultOf).find(Boolean) ?? "");
  }

  /** Shows the chosen area's numbers. What was typed stays until the area is changed otherwise. */
  function fillPanel() {
    if (shownInPanel === stateOf(chosen, areaAt(chosen))) return;
    shownInPanel = stateOf(chosen, areaAt(chosen));
    panel.querySelector("legend").textContent = `${NOUNS[chosen.kind]} ${chosen.index + 1}`;
    for (const input of panel.querySelectorAll("input")) {
      const value = areaAt(chosen)[input.dataset.part];
      input.parentElement.hidden = input.disabled = value === undefined;
      input.value = value ?? "";
    }
  }

  function open(isOpen) {
    tools.hidden = !isOpen;
    toggle.ariaExpanded = isOpen;
    toggle.replaceChildren(...(isOpen ? ["Done"] : toggleLabel));
    figure.classList.toggle("open", isOpen);
    show();
  }

  function pointOf({ clientX, clientY }, snap = SNAP) {
    const { left, top, width, height } = canvas.getBoundingClientRect();
    const share = (at, length) => (at < snap ? 0 : at > length - snap ? 1 : at / length);
    return [share(clientX - left, width), share(clientY - top, height)].map((part, axis) => Math.round(part * size()[axis]));
  }

  /** What a drag that starts here does with each of its later events. */
  function dragFrom(down) {
    const box = down.target.closest(".area");
    if (!box) {
      const start = pointOf(down);
      chosen = null;
      return (move) => (chosen ? write({ ...areaAt(chosen), ...spanning(start, pointOf(move)) }) : add(kindToDraw(), spanning(start, pointOf(move))));
    }
    chosen = placeOf(box);
    const [area, { corner }, grip] = [areaAt(chosen), down.target.dataset, pointOf(down, 0)];
    const moveTo = ([x, y]) => write({ ...area, x: area.x + x - grip[0], y: area.y + y - grip[1] });
    if (!corner) return (move) => moveTo(pointOf(move, 0));
    const opposite = [area.x + area.width * corner.endsWith("w"), area.y + area.height * corner.startsWith("n")];
    return (move) => write({ ...area, ...spanning(opposite, pointOf(move)) });
  }

  canvas.addEventListener("pointerdown", (down) => {
    if (tools.hidden || !down.isPrimary || down.button) return;
    down.preventDefault();
    const reach = dragFrom(down);
    let isDragging = false;
    canvas.setPointerCapture(down.pointerId);
    canvas.onpointermove = (move) => {
      isDragging ||= Math.hypot(move.clientX - down.clientX, move.clientY - down.clientY) >= LEAST_DRAG;
      if (isDragging) reach(move);
    };
    canvas.onpointerup = canvas.onpointercancel = () => {
      canvas.onpointermove = canvas.onpointerup = canvas.onpointercancel = null;
      if (chosen) boxAt(chosen).focus({ preventScroll: true });
      show();
    };
  });
  canvas.addEventListener("click", () => tools.hidden && open(true));
  canvas.addEventListener("focusin", ({ target }) => {
    chosen = placeOf(target);
    show();
  });
  canvas.addEventListener("keydown", (event) => {
    const [across, down] = (ARROWS[event.key] ?? [0, 0]).map((step) => step * KEY_STEP);
    const area = areaAt(chosen);
    if (["Delete", "Backspace"].includes(event.key)) remove();
    else if (event.key === "Enter") panel.querySelector("input").focus();
    else if (!(event.key in ARROWS)) return;
    else if (event.shiftKey) write({ ...area, width: clamp(area.width + across, 1, size()[0] - area.x), height: clamp(area.height + down, 1, size()[1] - area.y) });
    else write({ ...area, x: area.x + across, y: area.y + down });
    event.preventDefault();
  });

  function remove() {
    write(null);
    $("[data-add]").focus();
  }

  // A typed number is stored as it is, even if the area is outside the banner until the next one.
  panel.addEventListener("input", ({ target }) => {
    if (!target.validity.valid) return show();
    const area = { ...areaAt(chosen), [target.dataset.part]: plainly(target.value) };
    shownInPanel = stateOf(chosen, area);
    store(area);
  });
  form.addEventListener("submit", (event) => {
    if (!faultOfTyping()) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    open(true);
    panel.querySelector(":invalid").focus();
  });
  toggle.addEventListener("click", () => open(tools.hidden));
  $("[data-remove]").addEventListener("click", remove);
  $("[data-add]").addEventListener("click", () => addShare(kindToDraw(), [0.35, 0.25, 0.3, 0.5]));
  for (const button of figure.querySelectorAll("[data-preset]")) {
    button.addEventListener("click", () => {
      // One preset takes the place of another, but never of zones that were drawn or changed.
      if (fields.zones.value === figure.dataset.presetZones) fields.zones.value = "";
      const isAlone = !fields.zones.value;
      PRESETS[button.dataset.preset].forEach((shares) => addShare("zones", shares));
      if (isAlone) figure.dataset.presetZones = fields.zones.value;
    });
  }
  return show;
}
