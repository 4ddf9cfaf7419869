// What a reader does with a page, and what must come of it. `play` leaves "passed", or the first fault, as the body.
var errors = [];
let page;

function play(scenario, frame) {
  page = frame.contentDocument;
  try {
    scenario(frame);
  } catch (error) {
    errors.push(error.stack);
  }
  document.body.textContent = errors[0] ?? "passed";
}

const all = (selector) => [...page.querySelectorAll(selector)];
const one = (selector) => page.querySelector(selector);
const texts = (selector) => all(selector).map((element) => element.textContent);
const box = (element) => element.getBoundingClientRect();
const rows = (table) => [...table.rows].map((row) => [...row.cells].map((cell) => cell.textContent));

function expect(found, wanted) {
  const [left, right] = [found, wanted].map((value) => JSON.stringify(value));
  if (left !== right) throw new Error(`found ${left}, wanted ${right}`);
}

function pointer(type, target, clientX) {
  target.dispatchEvent(new PointerEvent(type, { bubbles: true, isPrimary: true, clientX }));
}

function detailsAt(element) {
  pointer("pointermove", element, 0);
  return one("#tooltip").textContent;
}

function type(text) {
  const field = one("#schedule [type=search]");
  field.value = text;
  field.dispatchEvent(new Event("input"));
  return field;
}

function zooms() {
  const charts = all("svg[data-zooms]");
  const ends = (chart) => [0, -1].map((end) => [...chart.querySelectorAll(".ticks text")].at(end).textContent);
  const expectEnds = (...wanted) => expect(charts.map(ends), [wanted, wanted, wanted]);
  const tickAt = (time) => {
    const { left, right } = box(all("#schedule .ticks text").find((tick) => tick.textContent === time));
    return (left + right) / 2;
  };
  expectEnds("0", "10");
  const [from, to] = [tickAt("1") - 1, tickAt("3") + 1];
  pointer("pointerdown", charts[2], from);
  pointer("pointerup", charts[2], to);
  expectEnds("1", "3");
  // The script's bars, and the shapes that came with the page, both keep to the ticks.
  for (const shape of [one(".bars .pause"), one(".plot .switch")]) {
    expect(Math.abs(box(shape).left - tickAt("2")) < 2 && box(shape).width > 200, true);
  }
  const slider = one("[type=range]");
  slider.value = 1;
  slider.dispatchEvent(new Event("input"));
  expectEnds("8", "10");
  one("[aria-label='Show all']").click();
  expectEnds("0", "10");
  one("[aria-label='Zoom in']").click();
  expectEnds("2.5", "7.5");
}

function agrees(frame) {
  const original = new DOMParser().parseFromString(frame.srcdoc, "text/html");
  expect(rows(one("#tasks table")), rows(original.querySelector("#tasks table")));
  const pause = "b on Q\ntime 0 to 4.5 ms\n1.2 GHz for 2 ms\npause for 0.5 ms\n600 MHz for 2 ms\nenergy 2.25 mJ\nwork 3";
  expect(detailsAt(one(".bars .pause")), pause);
  expect(detailsAt(one(".bars .due")).split("\n").at(-1), "due at 4 ms");
}

function finds() {
  expect(all(".bars rect").length, 0);
  const field = type("T1234");
  expect(texts("#tasks td button").length, 11);
  expect(one("output").textContent.startsWith("t1234 (1 of 11): speed "), true);
  const outline = box(all(".outline").at(-1));
  const marked = page.elementFromPoint((outline.left + outline.right) / 2, (outline.top + outline.bottom) / 2);
  expect(detailsAt(marked).split("\n")[0], "t1234 on tP2");
  expect(outline.width > 50 && all(".bars rect").length > 20, true);
  field.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter" }));
  expect(one("output").textContent.includes("(2 of 11)"), true);
  type("nothing");
  expect([one("output").textContent, texts("#tasks td")], ["No task has that name.", []]);
  type("");
  one(".more").click();
  expect(texts("#tasks td button").length, 400);
}

function passes() {
  const top = (tag) => box(all(".bars .id").find((id) => id.textContent === tag)).top;
  expect([top("F0") === top("F1"), top("B0") > top("F0") + 5], [true, true]);
}

function keepsText() {
  const id = `<\/script><b>"&amp;<\!--<script>\\\u20280`;
  type(id);
  expect(texts("#tasks td button"), [id]);
  expect(all("section b, section script").length, 0);
}

function fits() {
  const { scrollWidth, clientWidth } = page.documentElement;
  expect(scrollWidth, clientWidth);
  const shown = all(".chart text").filter((text) => box(text).width > 0);
  const isOutside = (text) => box(text).left < 0 || box(text).right > clientWidth;
  const isShrunk = (text) => Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b) < 0.99;
  const faulty = shown.filter((text) => isOutside(text) || isShrunk(text));
  expect([shown.length > 10, faulty.map((text) => text.textContent)], [true, []]);
}
