// Draws the tasks in view one by one, as gantt/tasks.rs does for the whole schedule, wherever they are few enough.

// The most bars of a panel. With more in view, the drawing that came with the page is shown.
const MOST_BARS = 2500;

function detailsOf(task, run) {
  const time = `time ${rounded(run.start, 6)} to ${rounded(run.finish, 6)}${plan.timeUnit}`;
  const energy = `energy ${rounded(run.energy, 4)}${plan.energyUnit}`;
  return [`${task.id} on ${task.processor}`, time, ...settingsOf(run), energy, task.about].join("\n");
}

// The part of a task's bar from `start` to `end` that is in view.
function boxOf(chart, { top, laneHeight }, task, start, end) {
  const gap = Math.round(laneHeight / 8);
  const room = laneHeight - gap;
  const height = task.tag ? plan.passHeight * room : room;
  const isBackward = task.tag && !task.tag.startsWith("F");
  const y = top + task.lane * laneHeight + Math.floor(gap / 2) + (isBackward ? room - height : 0);
  const x = Math.max(chart.left, chart.pixelOf(start));
  return { x, y, width: Math.min(chart.right, chart.pixelOf(end)) - x, height };
}

function writeId(layer, task, { x, y, width, height }, style) {
  const letters = [...(task.tag ?? task.id)];
  const room = Math.floor((width - 2) / plan.character / (letters.some((letter) => letter > "~") ? 2 : 1));
  if (height < 11 || room < Math.min(letters.length, 9)) return;
  if (letters.length > room) letters.splice(room >> 1, letters.length - room + 1, "…");
  draw(layer, "text", { class: `id on-${style}`, x: x + width / 2, y: y + height / 2 + 4 }, letters.join(""));
}

function drawRun(chart, layer, panel, task, run) {
  const describe = () => detailsOf(task, run);
  if (!run.segments.length) {
    const box = boxOf(chart, panel, task, run.start, run.start);
    draw(layer, "rect", { ...box, x: box.x - 1, width: 2, class: "instant" }).describe = describe;
  }
  let widest = null;
  for (const segment of run.segments) {
    const box = boxOf(chart, panel, task, segment.start, segment.end);
    if (box.width < 0) continue;
    // A gap parts tasks, but not the segments of one.
    box.width = Math.max(0.3, box.width - (box.width > 4 && segment === run.segments.at(-1) ? 1 : 0));
    draw(layer, "rect", { ...box, class: segment.style }).describe = describe;
    if (!widest || box.width > widest.box.width) widest = { box, style: segment.style };
  }
  if (widest) writeId(layer, task, widest.box, widest.style);
}

function drawDue(chart, layer, { top, laneHeight }, task, run) {
  const [finish, y] = [Math.max(chart.left, chart.pixelOf(run.finish)), top + task.lane * laneHeight];
  const d = `M${finish} ${y}H${chart.pixelOf(task.due)}m0 0v${laneHeight}m-3 ${-laneHeight}h6l-3 5z`;
  draw(layer, "path", { class: "due", d }).describe = () => detailsOf(task, run);
}

function drawOutline(chart, layer, panel, task, run) {
  const { x, y, width, height } = boxOf(chart, panel, task, run.start, run.finish);
  if (width < 0) return;
  draw(layer, "rect", { class: "outline", x: x - 2, y: y - 2, width: width + 4, height: height + 4 });
}

function drawPanels(chart, layer) {
  const [from, to] = chart.range();
  const drawings = chart.svg.querySelectorAll(".panel");
  layer.replaceChildren();
  for (const [index, panel] of plan.panels.entries()) {
    const inView = tasks.filter(({ runs }) => runs[index].finish >= from && runs[index].start <= to);
    const due = tasks.filter((task) => task.due >= from && task.due <= to);
    const bars = inView.reduce((sum, { runs }) => sum + (runs[index].segments.length || 1), 0);
    const isDrawn = plan.canDraw && bars <= MOST_BARS;
    drawings[index].style.display = isDrawn ? "none" : "";
    if (isDrawn) {
      for (const task of inView) drawRun(chart, layer, panel, task, task.runs[index]);
      for (const task of due.slice(0, MOST_BARS)) drawDue(chart, layer, panel, task, task.runs[index]);
    } else if (inView.includes(search.picked)) {
      drawRun(chart, layer, panel, search.picked, search.picked.runs[index]);
    }
    if (search.picked) drawOutline(chart, layer, panel, search.picked, search.picked.runs[index]);
  }
}

if (plan) {
  const chart = charts.find((chart) => chart.zooms);
  const layer = draw(chart.svg, "g", { class: "bars" });
  chart.window.after(layer);
  chart.onLayout = () => drawPanels(chart, layer);
  chart.onLayout();
}
