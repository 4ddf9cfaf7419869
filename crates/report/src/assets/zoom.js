// Zooming into time, for all charts over time at once: with buttons and a slider, by dragging, and by the wheel.

// The least share of the axis in view. Browsers draw in single precision.
const CLOSEST = 1e-5;
// A drag of fewer pixels is a click.
const LEAST_DRAG = 6;

// Adds an element to the page.
function add(parent, name, properties) {
  return parent.appendChild(Object.assign(document.createElement(name), properties));
}

const sliders = [];

// Shows the given share of the axis from the share `from` on, or the nearest stretch that there is.
function show(from, width) {
  const shown = Math.min(1, Math.max(CLOSEST, width));
  view.from = Math.min(1 - shown, Math.max(0, from - (shown - width) / 2));
  view.to = view.from + shown;
  for (const slider of sliders) {
    slider.disabled = shown === 1;
    slider.value = shown === 1 ? 0 : view.from / (1 - shown);
  }
  tooltip.hidden = true;
  layOut();
}

// Magnifies by `factor`, and keeps the share `fixed` of the axis in its place.
function zoom(factor, fixed = (view.from + view.to) / 2) {
  const most = (view.to - view.from) / CLOSEST;
  const applied = Math.min(factor, most);
  show(fixed - (fixed - view.from) / applied, (view.to - view.from) / applied);
}

function addTools(chart) {
  const tools = Object.assign(document.createElement("nav"), { className: "tools", ariaLabel: "Zoom" });
  chart.svg.parentElement.before(tools);
  add(tools, "button", { textContent: "+", ariaLabel: "Zoom in", onclick: () => zoom(2) });
  add(tools, "button", { textContent: "−", ariaLabel: "Zoom out", onclick: () => zoom(0.5) });
  add(tools, "button", { textContent: "All", ariaLabel: "Show all", onclick: () => show(0, 1) });
  const range = { type: "range", min: 0, max: 1, step: "any", value: 0 };
  const slider = add(tools, "input", { ...range, disabled: true, ariaLabel: "Move through time" });
  slider.oninput = () => show(slider.value * (1 - (view.to - view.from)), view.to - view.from);
  sliders.push(slider);
}

function listenForDrags(chart, pixelOf) {
  const { svg } = chart;
  const band = draw(svg, "path", { class: "selection" });
  let anchor = null;
  const finish = () => {
    anchor = null;
    band.removeAttribute("d");
  };
  svg.addEventListener("pointerdown", (event) => {
    anchor = event.button === 0 && event.isPrimary ? pixelOf(event) : null;
  });
  addEventListener("pointermove", (event) => {
    if (anchor !== null) band.setAttribute("d", `M${anchor} 0H${pixelOf(event)}V${chart.bands.at(-1)[1]}H${anchor}z`);
  });
  addEventListener("pointerup", (event) => {
    if (anchor !== null && Math.abs(pixelOf(event) - anchor) >= LEAST_DRAG) {
      const ends = [anchor, pixelOf(event)].map((pixel) => chart.shareAt(pixel));
      show(Math.min(...ends), Math.abs(ends[1] - ends[0]));
    }
    finish();
  });
  addEventListener("pointercancel", finish);
}

// A pinch on a touchpad arrives as the wheel with Ctrl. The wheel alone scrolls the page, as ever.
function listenForWheel(chart, pixelOf) {
  const turn = (event) => {
    const width = view.to - view.from;
    if (event.ctrlKey || event.metaKey) {
      zoom(2 ** -Math.max(-1, Math.min(1, event.deltaY / 100)), chart.shareAt(pixelOf(event)));
    } else if (width < 1 && Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      show(view.from + (event.deltaX / (chart.right - chart.left)) * width, width);
    } else {
      return;
    }
    event.preventDefault();
  };
  chart.svg.addEventListener("wheel", turn, { passive: false });
}

for (const chart of charts.filter((chart) => chart.zooms)) {
  const pixelOf = ({ clientX }) =>
    Math.max(chart.left, Math.min(chart.right, clientX - chart.svg.getBoundingClientRect().left));
  addTools(chart);
  listenForDrags(chart, pixelOf);
  listenForWheel(chart, pixelOf);
  chart.svg.addEventListener("dblclick", () => show(0, 1));
}
document.querySelector("#schedule > p")?.append(" Drag across a chart to zoom in.");
