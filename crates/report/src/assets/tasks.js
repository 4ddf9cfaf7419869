// The list of tasks, and the search in it. `plan` is the data that task_list/data.rs writes, or null.

// The rows that the table gains at a time.
const PAGE = 200;
// A task that is picked takes at least this share of the stretch in view.
const PICKED_SHARE = 0.1;

// A run is its start, and then each segment's setting and duration.
function readRun([start, ...rest]) {
  const run = { start, finish: start, energy: 0, segments: [] };
  for (let at = 0; at < rest.length; at += 2) {
    const [name, style, power] = plan.settings[rest[at]];
    const duration = rest[at + 1];
    run.segments.push({ name, style, duration, start: run.finish, end: run.finish + duration });
    run.finish += duration;
    run.energy += power * duration;
  }
  return run;
}

// In the order of their starts. A task has a run in each panel, and only a pass has a tag.
const tasks = (plan?.tasks ?? []).map(([id, place, about, runs, due, tag]) => {
  const [processor, lane] = plan.processors[place];
  return { id, folded: id.toLowerCase(), processor, lane, about, runs: runs.map(readRun), due, tag };
});

// The tasks that match what is typed, or null where nothing is; and the one of them that is picked.
const search = { matches: null, picked: null, rows: PAGE, fields: [], counts: [] };

function settingsOf({ segments }) {
  if (segments.length === 1) return [segments[0].name];
  const timed = ({ name, duration }) => `${name} for ${rounded(duration, 4)}${plan.timeUnit}`;
  const rest = segments.length - plan.mostSettings;
  return [...segments.slice(0, plan.mostSettings).map(timed), ...(rest > 0 ? [`${rest} more`] : [])];
}

function listTasks() {
  const listed = search.matches ?? tasks;
  const solved = [...plan.panels.entries()].slice(plan.solved);
  const body = document.querySelector("#tasks tbody");
  body.replaceChildren();
  for (const task of listed.slice(0, search.rows)) {
    for (const [panel, { name }] of solved) {
      const run = task.runs[panel];
      const row = add(body, "tr", { className: task === search.picked ? "picked" : "" });
      add(add(row, "td"), "button", { textContent: task.id, onclick: () => reveal(task) });
      const texts = [...(solved.length > 1 ? [name] : []), settingsOf(run).join(", then "), task.processor];
      const figures = [run.start, run.finish, run.energy].map((figure) => rounded(figure, 6));
      for (const textContent of [...texts, ...figures]) add(row, "td", { textContent });
    }
  }
  document.querySelector("#tasks .more").hidden = listed.length <= search.rows;
}

function describeMatches() {
  const { matches, picked } = search;
  const scope = plan.isComplete ? "" : " among those listed";
  if (picked) {
    const place = matches?.length > 1 ? ` (${matches.indexOf(picked) + 1} of ${matches.length})` : "";
    return `${picked.id}${place}: ${settingsOf(picked.runs.at(-1)).join(", then ") || "no work"}`;
  }
  return matches ? `No task has that name${scope}.` : "";
}

// Marks a task in the chart, and brings it into view.
function pick(task) {
  search.picked = task;
  for (const count of search.counts) count.textContent = describeMatches();
  listTasks();
  if (!task) return layOut();
  const chart = charts.find((chart) => chart.zooms);
  const [from, to] = [task.runs.at(-1).start, task.runs.at(-1).finish].map((time) => chart.shareOf(time));
  const width = Math.min(1, (to - from || 1 / tasks.length) / PICKED_SHARE);
  show((from + to - width) / 2, width);
}

function reveal(task) {
  pick(task);
  const outlines = document.querySelectorAll("#schedule .outline");
  outlines[outlines.length - 1]?.scrollIntoView({ block: "center" });
}

// A task of just that name comes first.
function find(text) {
  const wanted = text.trim().toLowerCase();
  const matching = tasks.filter((task) => task.folded.includes(wanted));
  const isExact = (task) => task.folded === wanted;
  search.matches = wanted ? [...matching.filter(isExact), ...matching.filter((task) => !isExact(task))] : null;
  search.rows = PAGE;
  for (const field of search.fields.filter((field) => field.value !== text)) field.value = text;
  pick(search.matches?.[0] ?? null);
  if (!wanted) show(0, 1);
}

function addSearch(tools) {
  const field = add(tools, "input", { type: "search", placeholder: "Find a task", ariaLabel: "Find a task" });
  field.oninput = () => find(field.value);
  field.onkeydown = ({ key, shiftKey }) => {
    const { matches, picked } = search;
    if (key !== "Enter" || !matches?.length) return;
    pick(matches.at((matches.indexOf(picked) + (shiftKey ? -1 : 1)) % matches.length));
  };
  search.fields.push(field);
  search.counts.push(add(tools, "output"));
}

if (plan) {
  const section = document.getElementById("tasks");
  const tools = Object.assign(document.createElement("nav"), { className: "tools", ariaLabel: "Search" });
  section.lastElementChild.before(tools);
  addSearch(document.querySelector("#schedule .tools"));
  addSearch(tools);
  const more = add(section, "button", { className: "more", textContent: "Show more" });
  more.onclick = () => {
    search.rows += PAGE;
    listTasks();
  };
  listTasks();
}
