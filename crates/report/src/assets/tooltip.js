// Shows a shape's title at once, and on touch screens too, in place of the browser's slow tooltip. A shape that
// the script draws has a function `describe` instead.
const tooltip = document.getElementById("tooltip");
let pointed = null;

function point({ target, clientX, clientY }) {
  const title = target.firstElementChild;
  if (title instanceof SVGTitleElement) {
    target.describe = () => title.textContent;
    title.remove();
  }
  if (target !== pointed) {
    pointed?.classList.remove("pointed");
    pointed = target.describe ? target : null;
    pointed?.classList.add("pointed");
  }
  tooltip.hidden = !pointed;
  if (pointed) {
    tooltip.textContent = pointed.describe();
    const beside = (at, size, room) => Math.max(0, at + 14 + size < room ? at + 14 : at - 14 - size);
    const { clientWidth, clientHeight } = document.documentElement;
    const x = beside(clientX, tooltip.offsetWidth, clientWidth);
    const y = beside(clientY, tooltip.offsetHeight, clientHeight);
    tooltip.style.transform = `translate(${x}px, ${y}px)`;
  }
}

addEventListener("pointermove", point);
addEventListener("pointerdown", point);
addEventListener("scroll", () => (tooltip.hidden = true));
