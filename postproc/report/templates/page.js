"use strict";

// A picture fills the window on a click.
for (const picture of document.querySelectorAll("figure img")) {
  picture.addEventListener("click", () => picture.classList.toggle("enlarged"));
}
function shrinkPictures() {
  document.querySelectorAll(".enlarged").forEach((picture) => picture.classList.remove("enlarged"));
}
addEventListener("keydown", (event) => event.key === "Escape" && shrinkPictures());

// A folded section opens when it is linked to, and for as long as the page is being printed.
for (const link of document.querySelectorAll("nav a")) {
  const folded = document.querySelector(`${link.hash} details`);
  if (folded) link.addEventListener("click", () => (folded.open = true));
}
addEventListener("beforeprint", () => {
  shrinkPictures();
  const folded = document.querySelectorAll("details:not([open])");
  const unfold = (open) => folded.forEach((section) => (section.open = open));
  unfold(true);
  addEventListener("afterprint", () => unfold(false), { once: true });
});
