// A control is replaced in all of its wells, so ticking one of them on the map ticks the others too.
"use strict";

document.addEventListener("change", ({ target }) => {
  if (target.name !== "failed") return;
  for (const box of document.getElementsByName("failed")) {
    if (box.value === target.value) box.checked = target.checked;
  }
});
