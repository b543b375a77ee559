// Lets each button on a book's Publish page copy its snippet.

import { offerCopy } from "./copying.js";

document.querySelectorAll("[data-copy]").forEach((button) => offerCopy(button));
