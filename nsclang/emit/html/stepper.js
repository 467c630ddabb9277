// Shows the closed loop that `makeLoop` gives, be it table.js's or game.js's. Names reach the page only as text.
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("data").textContent);
  const { read, origin } = makeLoop(data);
  const networked = byId("commands") !== null;
  const WORD = /\/\/.*|(?:`(?:[^`\n]|``)+`|\[[-0-9, ]*\]|(?!\/\/)[^\s,;])+/g;

  let run = []; // Each move so far: its step, and the state that it led to.
  let start = origin([], data.starts[0]);
  let player = null;

  const stateAt = (length) => (length ? run[length - 1].target : start.state);

  function element(tag, className, text) {
    return Object.assign(document.createElement(tag), { className, textContent: text });
  }

  // `along` runs from 0, where a message is sent, to 1, where it arrives.
  function put(item, kind, along) {
    const percent = 100 * (kind === "command" ? along : 1 - along);
    item.style.left = percent + "%";
    item.style.transform = "translateX(" + -percent + "%)";
  }

  const progress = (kind, ticks) => 1 - ticks / Math.max(data.longest[kind], 1);

  // A message keeps its element from state to state, and so slides along its lane. Each has a row to itself.
  function drawLane(lane, kind, messages, now) {
    const spare = [...lane.querySelectorAll(".message")];
    for (const [row, [event, ticks]] of messages.entries()) {
      const name = event + (kind === "command" ? "!" : "?");
      const found = spare.findIndex((item) => item.textContent === name && item.due === now + ticks);
      let item = found < 0 ? null : spare.splice(found, 1)[0];
      if (!item) {
        item = lane.appendChild(element("span", "message " + kind, name));
        item.due = now + ticks;
        put(item, kind, 0);
        item.getBoundingClientRect();
      }
      item.style.order = row;
      item.dataset.ticks = ticks;
      item.title = ticks ? "arrives at tick " + item.due : "has arrived";
      item.classList.toggle("arrived", ticks === 0);
      put(item, kind, progress(kind, ticks));
    }
    for (const item of spare) item.remove();
    lane.style.minHeight = lane.offsetHeight + "px"; // It never shrinks, so that the buttons below it stay put.
  }

  function drawMarks(lane, kind) {
    const every = Math.ceil(data.longest[kind] / 4) || 1;
    for (let ticks = 0; ticks <= data.longest[kind]; ticks += every) {
      put(lane.appendChild(element("span", "mark", ticks ? "\u00a0" + ticks + " to go\u00a0" : "\u00a0arrived\u00a0")), kind, progress(kind, ticks));
    }
  }

  function news(before) {
    if (!run.length) return "Choose a step.";
    const { event, kind, sent } = run[run.length - 1].step;
    const fate = sent === "lost" ? " is lost" : sent === 0 ? " arrives at once" : " takes " + sent + (sent === 1 ? " tick" : " ticks");
    if (kind === "command") return "The supervisor sends " + event + "!, which" + fate + ".";
    if (kind === "observation") return "The supervisor sees " + event + "?.";
    if (kind !== "tick") return "The plant does " + event + (sent === null ? "." : "; its observation" + fate + ".");
    const lapsed = before.commands.filter(([, ticks]) => ticks === 0).map(([name]) => " " + name + "! lapses.");
    return "A tick passes." + lapsed.join("");
  }

  function tell(text, fault) {
    byId("news").textContent = text;
    byId("news").classList.toggle("fault", fault);
  }

  // A word that leads to a part of the page, with the automata narrowed to those that mention `wanted`.
  function link(className, text, target, wanted) {
    const item = element("span", className + " link", text);
    item.onclick = () => {
      find(wanted);
      target.scrollIntoView();
      target.animate({ background: ["#fbe3a1", "transparent"] }, 2500);
    };
    return item;
  }

  function drawFacts(box, facts, earlier) {
    box.replaceChildren(...facts.map((fact, place) => link(fact === earlier[place] ? "fact" : "fact changed", fact, owners[place], "")));
    const changed = box.querySelector(".changed");
    if (changed) box.scrollTop = changed.offsetTop - box.clientHeight / 2;
  }

  // The facts of a state come in the order of the cards: an automaton's state if it has several, then its variables.
  const owners = [];
  const cards = [...document.querySelectorAll(".card")].map((card) => {
    const name = card.querySelector("h3 code").textContent;
    const states = JSON.parse(card.dataset.states);
    const outputs = [...card.querySelectorAll("output")];
    const first = owners.length;
    owners.push(...outputs.map(() => card));
    function show(facts) {
      outputs.forEach((output, place) => (output.textContent = facts[first + place].slice(name.length + 1 + output.dataset.after.length)));
      card.querySelector(".current")?.classList.remove("current");
      if (states.length > 1) card.querySelector('[data-id="s' + states.indexOf(outputs[0].textContent) + '"]')?.classList.add("current");
    }
    return { card, show };
  });
  const guardRows = new Map([...document.querySelectorAll("#guards tr[data-event]")].map((row) => [row.dataset.event, row]));

  function find(text) {
    byId("find").value = text;
    for (const { card } of cards) card.hidden = !card.textContent.toLowerCase().includes(text.trim().toLowerCase());
  }

  function draw() {
    const state = read(stateAt(run.length));
    const before = run.length ? read(stateAt(run.length - 1)) : state;
    const now = run.filter((move) => move.step.kind === "tick").length;
    const hadFocus = document.activeElement.closest(".moves") && document.activeElement.textContent;
    byId("clock").textContent = data.timed ? "tick " + now : "step " + run.length;
    byId("marked").hidden = !state.marked;
    drawFacts(byId("plant-state"), state.facts, before.facts);
    if (state.reported) drawFacts(byId("supervisor-state"), state.reported, before.reported);
    else if ("supervisor" in state) byId("supervisor-state").textContent = "state " + state.supervisor;
    for (const box of document.querySelectorAll(".moves")) box.replaceChildren();
    for (const move of state.moves) {
      const { kind, text } = move.step;
      const own = kind === "command" || kind === "observation" || (kind === "controllable" && !networked);
      const button = byId(kind === "tick" ? "time-moves" : own ? "supervisor-moves" : "plant-moves").appendChild(element("button", kind, text));
      button.disabled = move.target === null;
      button.title = button.disabled ? "This leads beyond the states that the page holds" : kind;
      button.onclick = () => show([...run, move]);
      if (text === hadFocus) button.focus();
    }
    byId("withheld").replaceChildren(...state.withheld.map((step) => link("fact", step.text, guardRows.get(step.event) ?? byId("automata"), step.event)));
    if (networked) {
      drawLane(byId("commands"), "command", state.commands, now);
      drawLane(byId("observations"), "observation", state.observations, now);
    }
    const beyond = state.moves.some((move) => move.target === null) ? " The greyed steps lead beyond the states that this page holds." : "";
    tell(news(before) + (state.moves.length ? beyond : " Nothing more can happen."), false);
    byId("trace").value = [...start.words, ...run.map((move) => move.step.text)].join(" ");
    byId("trace").scrollTop = byId("trace").scrollHeight;
    if (byId("start")) byId("start").value = start.words.join(" ");
    byId("undo").disabled = byId("reset").disabled = !run.length;
    highlight(state.supervisor);
    for (const card of cards) card.show(state.facts);
  }

  function highlight(supervisor) {
    const graph = byId("graph");
    if (!graph) return;
    graph.classList.toggle("whole", byId("whole").checked);
    for (const node of graph.querySelectorAll(".current")) node.classList.remove("current");
    const node = graph.querySelector("#s" + supervisor);
    node.classList.add("current");
    const box = node.getBoundingClientRect();
    const frame = graph.getBoundingClientRect();
    graph.scrollBy(box.left - frame.left - frame.width / 2, box.top - frame.top - frame.height / 2);
  }

  function show(moves) {
    run = moves;
    draw();
  }

  function stepAtRandom() {
    const moves = read(stateAt(run.length)).moves.filter((move) => move.target !== null);
    if (moves.length) show([...run, moves[Math.floor(Math.random() * moves.length)]]);
    else play(false);
  }

  function play(on) {
    clearInterval(player);
    player = on ? setInterval(stepAtRandom, 700) : null;
    byId("play").textContent = on ? "Pause" : "Play";
  }

  // Where a trace leaves the network's choice open, every choice is followed until the rest of the trace decides.
  function load(text) {
    const words = (text.match(WORD) || []).filter((word) => !word.startsWith("//"));
    if (words.slice(0, 2).join(" ") === data.header) words.splice(0, 2);
    const opening = [];
    while (words.length && words[0].startsWith("@")) opening.push(words.shift());
    const named = origin(opening, start.words);
    start = named || start;
    let ends = new Map([[start.state, null]]);
    let count = 0;
    let fault = named ? null : "This page has no start with " + opening.join(" ") + ".";
    for (const word of words) {
      const [, name, times] = word.match(/^(.*?)(?:\*([0-9]{1,5}))?$/);
      for (let i = 0; i < Number(times || 1) && !fault; i++) {
        const next = new Map();
        for (const [state, earlier] of ends) {
          for (const move of read(state).moves) {
            const fits = name === move.step.bare || name === move.step.bare + "@" + move.step.sent;
            if (fits && move.target !== null && !next.has(move.target)) next.set(move.target, { move, earlier });
          }
        }
        count++;
        if (next.size) ends = next;
        else fault = "Step " + count + ", " + name + ", cannot be taken here.";
      }
    }
    const moves = [];
    for (let link = ends.values().next().value; link; link = link.earlier) moves.push(link.move);
    show(moves.reverse());
    if (fault) {
      tell(fault, true);
      byId("trace").value = text;
    }
  }

  if (byId("start")) {
    byId("start").append(...data.starts.map((settings) => new Option(settings.join(" "), settings.join(" "))));
    byId("start").onchange = () => {
      start = origin([], data.starts[byId("start").selectedIndex]);
      show([]);
    };
  }
  byId("find").oninput = () => find(byId("find").value);
  byId("undo").onclick = () => show(run.slice(0, -1));
  byId("reset").onclick = () => show([]);
  byId("random").onclick = stepAtRandom;
  byId("play").onclick = () => play(player === null);
  byId("load").onclick = () => load(byId("trace").value);
  byId("trace").onfocus = () => play(false);
  if (byId("whole")) {
    byId("whole").checked = byId("graph").scrollWidth < 1.8 * byId("graph").clientWidth;
    byId("whole").onchange = draw;
  }
  if (networked) {
    drawMarks(byId("commands"), "command");
    drawMarks(byId("observations"), "observation");
  }
  draw();
})();
