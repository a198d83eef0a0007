// Lets the keyboard reach whatever is too wide for the screen, and so scrolls.
"use strict";

const widths = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
    else target.removeAttribute("tabindex");
  }
});

document.querySelectorAll(".card, .scrolls, #changelist .results").forEach((element) => widths.observe(element));
