// Offers the browser's time zone in a form that nobody has typed into yet.

const field = document.querySelector("[data-fresh] [name=time_zone]");
const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (field && zone && field.value === field.defaultValue) field.value = zone;
