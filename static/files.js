// The form's file fields: dropping files and folders, and choosing a folder.

const LIST = /\.(csv|tsv|txt|xlsx?|ods|json|ya?ml|toml)$/i;
const ZIP = /\.zip$/i;
const HIDDEN = /(^|\/)\./;
const SLASH = "\u2215"; // the server would cut a real one off the name

export function acceptFiles(zone) {
  const input = zone.querySelector("input");
  function showState() {
    zone.classList.toggle("filled", input.files.length > 0);
    zone.classList.toggle("kept", !input.files.length && "kept" in zone.dataset);
  }
  showState();
  input.addEventListener("change", showState);
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  zone.addEventListener("drop", async (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    const entries = Array.from(event.dataTransfer.items, (item) => item.webkitGetAsEntry());
    if (entries.some((entry) => entry?.isDirectory)) {
      const fields = input.form.elements;
      const lists = entries.filter((entry) => entry?.isFile && LIST.test(entry.name));
      const list = lists.length === 1 ? lists[0] : undefined; // among several, the server chooses
      if (list) fill(fields.prices, await filesIn(list));
      fill(fields.images, (await Promise.all(entries.filter((entry) => entry !== list).map(filesIn))).flat());
    } else {
      sortIntoFields([...event.dataTransfer.files], input);
    }
  });

  const folder = zone.querySelector(".folder");
  if (!folder) return;
  folder.hidden = false;
  folder.addEventListener("change", ({ target }) => {
    const shown = [...target.files].filter((file) => !HIDDEN.test(file.webkitRelativePath));
    fill(input, shown.map((file) => withPath(file, file.webkitRelativePath)));
  });
}

/** Several files dropped together each go to the field that takes their kind. */
function sortIntoFields(files, input) {
  const fields = input.form.elements;
  const [lists, zips] = [LIST, ZIP].map((kind) => files.filter((file) => kind.test(file.name)));
  const rest = files.filter((file) => !lists.includes(file) && !zips.includes(file));
  if (files.length === 1) return fill(input, files);
  // The server names each file that it cannot use, so none is dropped here.
  const mostBesideZip = fields.background ? 1 : 0;
  if (lists.length > 1 || zips.length > 1 || (zips.length && rest.length > mostBesideZip)) return fill(fields.images, files);
  if (lists.length) fill(fields.prices, lists);
  if (zips.length && rest.length === 1) {
    fields.size.value = "background";
    fill(fields.background, rest);
  }
  fill(fields.images, zips.length ? zips : rest);
}

async function filesIn(entry) {
  if (!entry || entry.name.startsWith(".")) return [];
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
    return [withPath(file, entry.fullPath.slice(1))];
  }
  const [reader, children] = [entry.createReader(), []];
  // A reader gives a hundred entries at a time.
  for (let more; (more = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))).length; ) {
    children.push(...more);
  }
  return (await Promise.all(children.map(filesIn))).flat();
}

function withPath(file, path) {
  return new File([file], path.replaceAll("/", SLASH), { type: file.type });
}

function fill(input, files) {
  const transfer = new DataTransfer();
  files.forEach((file) => transfer.items.add(file));
  input.files = transfer.files;
  input.dispatchEvent(new Event("change", { bubbles: true }));
}
