// A book's Publish page.

import { keepCardCurrent } from "./publish.js";

keepCardCurrent(document.querySelector("#publishing"));
