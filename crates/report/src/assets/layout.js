// Fits each chart to its section's width, with text at its own size, and shows the stretch of time in view.
//
// A chart comes drawn in DRAWN's pixels. Its layer "back" is stretched to the new width, "plot" is stretched and
// zoomed, "labels" are moved one by one, and "ticks" are drawn anew.
const DRAWN = { left: 104, right: 1064, width: 1090 };
// Below this width the margins shrink, and what has the class "wide" is left out.
const NARROW = { width: 640, left: 84, right: 12 };
// Lines on the plot's very edge need this much room beside it.
const EDGE = 2;
const TICKS_APART = 70;

// The stretch in view, in shares of the time axis.
const view = { from: 0, to: 1 };

// Adds an element to a drawing.
function draw(parent, name, attributes, text = "") {
  const element = document.createElementNS(parent.namespaceURI, name);
  setAttributes(element, attributes);
  element.textContent = text;
  return parent.appendChild(element);
}

function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
}

// As numbers.rs writes them.
function rounded(value, digits) {
  const short = Number(value.toPrecision(digits));
  if (digits <= 6 && Math.abs(short) >= 1e6 && Math.abs(short) < 1e9) return value.toFixed(0);
  const isPlain = short === 0 || (Math.abs(short) >= 1e-4 && Math.abs(short) < 1e9);
  return isPlain ? String(short) : short.toExponential().replace("+", "");
}

class Chart {
  constructor(svg) {
    this.svg = svg;
    [this.low, this.high] = JSON.parse(svg.dataset.axis);
    this.bands = JSON.parse(svg.dataset.bands);
    this.zooms = "zooms" in svg.dataset;
    this.height = svg.viewBox.baseVal.height;
    this.back = svg.querySelector(".back");
    this.ticks = svg.querySelector(".ticks");
    const plot = svg.querySelector(".plot");
    this.window = draw(svg, "svg", { height: this.height, preserveAspectRatio: "none" });
    plot.replaceWith(this.window);
    this.window.append(plot);
    const texts = [...svg.querySelectorAll(".labels > text[x]")];
    this.labels = texts.map((text) => ({ text, x: Number(text.getAttribute("x")) }));
    // Called after each layout.
    this.onLayout = () => {};
  }

  // The pixel of a share of the axis, and the reverse.
  pixelOfShare(share) {
    return this.left + ((share - this.from) / (this.to - this.from)) * (this.right - this.left);
  }

  shareAt(pixel) {
    return this.from + ((pixel - this.left) / (this.right - this.left)) * (this.to - this.from);
  }

  shareOf(value) {
    return (value - this.low) / (this.high - this.low);
  }

  pixelOf(value) {
    return this.pixelOfShare(this.shareOf(value));
  }

  // The values at both ends of the plot.
  range() {
    return [this.from, this.to].map((share) => this.low + share * (this.high - this.low));
  }

  layOut() {
    const width = this.svg.parentElement.clientWidth;
    const isNarrow = width < NARROW.width;
    this.left = isNarrow ? NARROW.left : DRAWN.left;
    this.right = Math.max(this.left + 1, width - (isNarrow ? NARROW.right : DRAWN.width - DRAWN.right));
    [this.from, this.to] = this.zooms ? [view.from, view.to] : [0, 1];
    setAttributes(this.svg, { width, viewBox: `0 0 ${width} ${this.height}` });
    this.svg.classList.toggle("narrow", isNarrow);
    this.svg.classList.toggle("zoomed", this.to - this.from < 0.5);

    const drawnWidth = DRAWN.right - DRAWN.left;
    const stretch = (this.right - this.left) / drawnWidth;
    this.back.setAttribute("transform", `matrix(${stretch} 0 0 1 ${this.left - stretch * DRAWN.left} 0)`);
    const [first, last] = [this.left - EDGE, this.right + EDGE].map((x) => DRAWN.left + this.shareAt(x) * drawnWidth);
    const viewBox = `${first} 0 ${last - first} ${this.height}`;
    setAttributes(this.window, { x: this.left - EDGE, width: this.right - this.left + 2 * EDGE, viewBox });
    this.placeLabels(width, stretch);
    this.drawTicks();
    this.onLayout();
  }

  placeLabels(width, stretch) {
    const pinned = [];
    for (const { text, x } of this.labels) {
      let pixel = this.left + (x - DRAWN.left) * (x > DRAWN.left ? stretch : 1);
      if (text.classList.contains("pinned")) {
        pixel = this.pixelOfShare((x - DRAWN.left) / (DRAWN.right - DRAWN.left));
        text.style.visibility = pixel < this.left - EDGE || pixel > this.right + EDGE ? "hidden" : "";
        pinned.push([text, pixel]);
      }
      text.setAttribute("x", pixel);
    }
    for (const [text, pixel] of pinned) {
      const box = text.getBBox();
      text.setAttribute("x", pixel + Math.max(0, -box.x) - Math.max(0, box.x + box.width - width));
    }
  }

  drawTicks() {
    const [low, high] = this.range();
    const bottom = this.bands.at(-1)[1];
    const least = ((high - low) * TICKS_APART) / (this.right - this.left);
    const decade = 10 ** Math.floor(Math.log10(least));
    const step = decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
    this.ticks.replaceChildren();
    for (let count = Math.ceil(low / step - 1e-9); count * step <= high + 1e-9 * step; count++) {
      const x = this.pixelOf(count * step);
      draw(this.ticks, "path", { class: "grid", d: this.bands.map(([top, end]) => `M${x} ${top}V${end}`).join("") });
      draw(this.ticks, "path", { class: "axis", d: `M${x} ${bottom}v5` });
      draw(this.ticks, "text", { class: "middle", x, y: bottom + 18 }, rounded(count * step, 9));
    }
  }
}

document.body.classList.add("scripted");
const charts = [...document.querySelectorAll("svg[data-axis]")].map((svg) => new Chart(svg));
const layOut = () => charts.forEach((chart) => chart.layOut());
layOut();

// The window's height changes whenever a phone's keyboard or address bar does.
let laidOutWidth = document.body.clientWidth;
function fitWidth() {
  if (laidOutWidth !== document.body.clientWidth) layOut();
  laidOutWidth = document.body.clientWidth;
}
new ResizeObserver(() => requestAnimationFrame(fitWidth)).observe(document.body);
addEventListener("resize", fitWidth);
