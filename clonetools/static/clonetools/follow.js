// Keeps each unfinished job's progress current, and reloads the page when one ends.
"use strict";

// A reload would throw away what someone has begun to type.
let typing = false;
document.addEventListener("input", () => { typing = true; });

async function follow(element) {
  const status = element.querySelector("[role=status]");
  try {
    const answer = await fetch(element.dataset.follow, { headers: { Accept: "application/json" } });
    if (answer.status === 401) return location.reload();
    if (!answer.ok) throw new Error(answer.statusText);
    const job = await answer.json();
    element.querySelector("progress").value = job.progress;
    if (job.finished_at) {
      status.textContent = `It has ${job.status === "cancelled" ? "been cancelled" : job.status}.`;
      return typing || location.reload();
    }
    status.textContent = job.stage || "Waiting for a worker";
  } catch {
    status.textContent = "The server is not answering. Trying again…";
  }
  setTimeout(follow, 700, element);
}

document.querySelectorAll("[data-follow]").forEach((element) => setTimeout(follow, 300, element));
