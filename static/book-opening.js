// The forms that open a book: they offer the browser's time zone, and the 1st for months.

const { time_zone: zone, period, start } = document.querySelector(".book-form").elements;

if (zone.form.hasAttribute("data-fresh") && zone.value === zone.defaultValue) {
  zone.value = Intl.DateTimeFormat().resolvedOptions().timeZone ?? zone.value;
}

let isChosen = !zone.form.hasAttribute("data-fresh");
start?.addEventListener("input", () => (isChosen = true));
period?.addEventListener("change", () => {
  if (isChosen) return;
  const day = new Date(start.defaultValue);
  if (period.value === "month" && day.getUTCDate() > 1) day.setUTCMonth(day.getUTCMonth() + 1, 1);
  start.valueAsDate = day;
});
