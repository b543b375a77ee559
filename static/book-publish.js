// Lets each button on a book's Publish page copy its snippet.

for (const button of document.querySelectorAll("[data-copy]")) {
  const snippet = document.getElementById(button.dataset.copy);
  let timer;
  button.hidden = false;
  button.addEventListener("click", async () => {
    const isCopied = await copy(snippet);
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
