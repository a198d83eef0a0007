// Keeps a list's ticks while it is paged, sorted and searched, and sends those that are out of sight too.
"use strict";

document.querySelectorAll("[data-keeps-ticks]").forEach((form) => {
  const name = form.dataset.keepsTicks;
  const boxes = [...form.querySelectorAll(`[type=checkbox][name="${name}"]`)];
  const note = form.querySelector("[data-ticked]");
  if (!note) return;
  const ticked = new Set();

  const show = () => {
    sessionStorage.setItem(form.action, JSON.stringify([...ticked]));
    boxes.forEach((box) => { box.checked = ticked.has(box.value); });
    note.hidden = !ticked.size;
    note.querySelector("span").textContent = `${ticked.size} ticked, on all pages together.`;
  };

  boxes.forEach((box) => box.addEventListener("change", () => {
    ticked[box.checked ? "add" : "delete"](box.value);
    show();
  }));
  note.querySelector("button").addEventListener("click", () => {
    ticked.clear();
    show();
  });
  form.addEventListener("formdata", ({ formData }) => {
    formData.delete(name);
    ticked.forEach((value) => formData.append(name, value));
  });
  // Unlike loading, this also happens after the Back button.
  addEventListener("pageshow", () => {
    ticked.clear();
    JSON.parse(sessionStorage.getItem(form.action) ?? "[]").forEach((value) => ticked.add(value));
    show();
  });
});
