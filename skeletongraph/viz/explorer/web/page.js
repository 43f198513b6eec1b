// The explorer as an offline page.
import { Explorer } from "./explorer.js";

const pageData = JSON.parse(document.getElementById("data").textContent);
document.title = pageData.title;
new Explorer(document.querySelector(".skeletongraph"), pageData, { isWholePage: true });
