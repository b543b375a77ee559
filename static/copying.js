// The buttons that copy a snippet.

/** Lets a button copy its snippet, once any `save` has made that current. */
export function offerCopy(button, save = () => true) {
  const snippet = document.getElementById(button.dataset.copy);
  let timer;
  button.hidden = false;
  button.addEventListener("click", async () => {
    const isCopied = (await save()) && Boolean(snippet.value) && (await copy(snippet));
    button.firstChild.textContent = isCopied ? "Copied" : "Not copied";
    clearTimeout(timer);
    timer = setTimeout(() => (button.firstChild.textContent = "Copy"), isCopied ? 1500 : 4000);
  });
}

async function copy(textarea) {
  try {
    await navigator.clipboard.writeText(textarea.value);
    return true;
  } catch {
    textarea.select(); // plain HTTP has no clipboard API
    return document.execCommand("copy");
  }
}
