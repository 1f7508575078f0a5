// What every part of the page shares. Text from the server is only ever put in as text, never as markup.
"use strict";

const TOKEN = new URLSearchParams(location.search).get("token");
const $ = (id) => document.getElementById(id);
const url = (path, more = "") => `${path}?token=${encodeURIComponent(TOKEN)}${more}`;
const watchers = [];
let state = {};
let visit; // the one that this page was drawn for. Each patient gets a page that is loaded afresh
let onCoordinatorPage = false;
let leaving = false;

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// These two touch the page only when something has changed, which keeps focus and spares screen readers.
function write(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text;
}

function rebuild(element, data, build) {
  const key = JSON.stringify(data);
  if (element.builtFrom === key) return false;
  element.builtFrom = key;
  element.replaceChildren(...build(data));
  return true;
}

const list = (id, lines) => rebuild($(id), lines, () => lines.map((line) => make("li", {}, line)));
const rows = (id, cells) =>
  rebuild($(id), cells, () => cells.map((row) => make("tr", {}, ...row.map((cell) => make("td", {}, cell ?? "")))));

function offer(select, options) {
  const chosen = select.value;
  const had = select.length > 0;
  rebuild(select, options, () => options.map(({ value, text }) => make("option", { value }, text)));
  if (had && options.some(({ value }) => value === chosen)) select.value = chosen;
}

// A list that never chooses for the operator: it opens on its prompt, if it has one, and keeps a choice that has gone.
function offerKeeping(select, options, prompt) {
  const chosen = select.selectedOptions[0]?.offered;
  const gone = chosen && !options.some(({ value }) => value === chosen.value);
  const option = (offered, note = "") => make("option", { value: offered.value, offered }, offered.text + note);
  select.replaceChildren(
    ...(prompt ? [make("option", { disabled: true, selected: true }, prompt)] : []),
    ...(gone ? [option(chosen, " (not found now)")] : []),
    ...options.map((offered) => option(offered)),
  );
  if (chosen) select.value = chosen.value;
}

function tell(id, text) {
  write(id, text);
  if (text) $(id).scrollIntoView({ block: "center" });
}

// Gives the answer, or null after showing what went wrong.
async function act(action) {
  let answer;
  try {
    answer = await (await fetch(url("act"), { method: "POST", body: JSON.stringify({ ...action, visit }) })).json();
  } catch {
    answer = { error: "regrasp did not answer. Check its terminal." };
  }
  tell("error", answer.error ?? "");
  tell("message", answer.message ?? "");
  return answer.error ? null : answer;
}

function onSubmit(id, handle) {
  $(id).addEventListener("submit", (event) => {
    event.preventDefault();
    handle(Object.fromEntries(new FormData($(id))), $(id));
  });
}

// The coordinator's page belongs to no patient, so it is left alone until they turn from it.
function showPage() {
  if (state.visit !== visit && !onCoordinatorPage) {
    document.querySelector("main").hidden = true;
    write("about", "");
    if (!leaving) location.replace(url("/"));
    leaving = true;
    return;
  }
  const page = onCoordinatorPage ? "coordinator" : state.stage;
  for (const id of ["before", "during", "after", "coordinator"]) {
    const arriving = $(id).hidden && id === page;
    $(id).hidden = id !== page;
    if (arriving) {
      $(id).querySelector("h2").focus();
      $(id).dispatchEvent(new Event("arrive"));
    }
  }
  $("stop").hidden = state.stage !== "during";
  $("pages").hidden = !(state.study && state.launches);
  $("to-session").ariaPressed = !onCoordinatorPage;
  $("to-coordinator").ariaPressed = onCoordinatorPage;
}

async function poll() {
  const lost = "The page has lost regrasp. If a session is running, stop it with Escape in the patient's window.";
  let fresh;
  try {
    fresh = await (await fetch(url("state"))).json();
  } catch {
    write("error", state.stage === "during" ? lost : "regrasp has closed. You can close this page.");
  }
  if (fresh) {
    if ($("error").textContent === lost) write("error", "");
    if (fresh.failure && fresh.failure !== state.failure) tell("error", fresh.failure);
    state = fresh;
    visit ??= state.visit;
    showPage();
    if (!leaving) watchers.forEach((watch) => watch());
  }
  setTimeout(poll, 250);
}

// It acts as the button goes down, and again for a keyboard's click.
const stopNow = () => state.stage === "during" && act({ do: "stop" });
$("stop").addEventListener("pointerdown", stopNow);
$("stop").addEventListener("click", (event) => event.detail === 0 && stopNow());
addEventListener("keydown", (event) => event.key === "Escape" && stopNow());
addEventListener("DOMContentLoaded", poll);
