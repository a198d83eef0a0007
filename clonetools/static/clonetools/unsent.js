// A preview is confirmed as it was made. So once a choice on it is changed, it has to be looked at again first.
"use strict";

document.addEventListener("change", () => {
  const differs = (field) => {
    if (field.options) return field.selectedOptions[0] !== (field.querySelector("[selected]") ?? field.options[0]);
    return field.type === "checkbox" ? field.checked !== field.defaultChecked : field.value !== field.defaultValue;
  };
  const unsent = [...document.querySelectorAll("[data-revises] :is(select, input)")].some(differs);
  document.querySelectorAll("[data-confirms]").forEach((button) => { button.disabled = unsent; });
  document.querySelectorAll("[data-unsent]").forEach((note) => { note.hidden = !unsent; });
});
