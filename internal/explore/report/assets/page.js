// The page around the drawing: search, the slider and the side panel.
// Users' text is only ever put in text nodes, never parsed as HTML.

const palette = ["#3667c4", "#ee8a2b", "#2f9e77", "#d6455d", "#8b5fc7", "#22aec4", "#b8a020", "#e377b8", "#8c5a3c", "#79b843",
  "#1f3f7a", "#b34d12", "#17654b", "#8f2447", "#b69be0", "#7fa8e8", "#f0b860", "#72c9ae", "#f09590", "#5d6879"];

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const measure = (name) => data.measures.find((column) => column.name === name)?.values;
const tieMeasure = (name) => data.edgeMeasures.find((column) => column.name === name)?.values;
const names = data.properties.find((column) => column.name.toLowerCase() === "name")?.values;
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

const players = data.ids.map((id, index) => {
  const name = names?.[index] || id;
  const letters = [...name];
  const community = data.doubtful ? 0 : (measure("community")?.[index] ?? 0);
  return {
    id, index, community,
    label: name === id ? id : `${name} (${id})`,
    short: letters.length > 24 ? letters.slice(0, 23).join("") + "…" : name,
    words: [id, ...data.properties.map((column) => column.values[index])].map(folded),
    colour: data.degrees[index] && !data.doubtful ? palette[community % palette.length] : "#aab2c0",
    strength: measure("strength")?.[index] ?? 0,
    ties: [],
  };
});
const ties = data.weights.map((weight, rank) => {
  const tie = { source: players[data.sources[rank]], target: players[data.targets[rank]], weight, rank, known: tieMeasure("known")?.[rank] === 1 };
  tie.source.ties.push(tie);
  tie.target.ties.push(tie);
  return tie;
});
const drawing = new Drawing(byId("canvas"), players, ties, (player) => (player ? showPlayer(player) : showCommunities()));

const whole = (count) => count.toLocaleString("en");
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

function figure(value) {
  if (value === null) return "–";
  const size = Math.abs(value);
  if (size >= 1e9 || (size > 0 && size < 1e-4)) return value.toExponential(3);
  return size >= 1e4 ? whole(Math.round(value)) : String(Number(value.toPrecision(4)));
}

function element(tag, attributes, ...children) {
  const isShape = ["svg", "rect", "title"].includes(tag);
  const made = isShape ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  for (const child of children.flat()) made.append(child);
  return made;
}

const dot = (player) => element("i", { class: "dot", style: `background: ${player.colour}` });
const playerButton = (player) =>
  element("button", { class: "player", "data-player": player.index, title: player.label }, dot(player), element("bdi", {}, player.label));
const numberCell = (value) => element("td", { class: "number" }, figure(value));
const partner = (tie, player) => (tie.source === player ? tie.target : tie.source);

function fillPanel(...children) {
  byId("panel").replaceChildren(...children.flat());
  byId("panel").scrollTop = 0;
}

function showCommunities() {
  const groups = data.doubtful ? [] : groupByCommunity(drawing.byStrength);
  const listed = groups.slice(0, 100);
  const buttons = listed.map((members) => {
    const button = element("button", { class: "community", "aria-pressed": false },
      element("span", { class: "number" }, data.allPlayers ? counted(members.length, "player") : `${whole(members.length)} drawn`),
      dot(members[0]), `Community ${members[0].community}`,
      element("p", {}, members.slice(0, 8).flatMap((player, at) => [at ? ", " : "", element("bdi", {}, player.short)])));
    button.addEventListener("click", () => {
      const pressed = button.getAttribute("aria-pressed") === "false";
      for (const other of buttons) other.setAttribute("aria-pressed", pressed && other === button);
      drawing.light(pressed ? members : null);
    });
    return button;
  });
  drawing.light(null);
  fillPanel(
    element("h2", {}, "Communities"),
    data.doubtful ? element("p", {}, "None are drawn, because even a network of chance ties would fall into tidy groups.") : [],
    element("p", {}, "Click a player for its ties and benefits. Scroll to zoom and drag to move. A larger dot has stronger ties."),
    buttons,
    groups.length > listed.length ? element("p", {}, `And ${whole(groups.length - listed.length)} smaller ones.`) : []);
}

function showPlayer(player) {
  const close = element("button", { class: "close", "aria-label": "Back to the communities" }, "×");
  close.addEventListener("click", showCommunities);
  const row = (column, cell) => element("tr", { title: column.meaning ?? "" }, element("th", {}, column.name), cell);
  const circle = [player, ...player.ties.map((tie) => partner(tie, player))];
  drawing.light(circle, player);
  fillPanel(
    close,
    element("h2", {}, dot(player), element("bdi", {}, player.label)),
    element("table", { id: "measures" },
      data.properties.map((column) => row(column, element("td", { class: "text" }, column.values[player.index]))),
      data.measures.map((column) => row(column, element("td", { class: "text" }, figure(column.values[player.index]))))),
    benefitsOf(player),
    tiesOf(player));
  return circle;
}

function benefitsOf(player) {
  const benefits = data.benefits[player.index];
  if (data.played) return playedBy(player);
  const [low, high] = [Math.min, Math.max].map((extreme) => benefits.reduce((a, b) => extreme(a, b)));
  const [floor, ceiling] = [Math.min(0, low), Math.max(0, high)];
  const scale = 100 / (ceiling - floor || 1);
  // The chart has a few hundred pixels, so many games share a bar, which spans their range.
  const perBar = Math.ceil(benefits.length / 300);
  const bars = [];
  for (let game = 0; game < benefits.length; game += perBar) {
    const some = benefits.slice(game, game + perBar);
    const [top, bottom] = [Math.max(0, ...some), Math.min(0, ...some)];
    bars.push(element("rect", { x: bars.length + 0.1, width: 0.8, y: (ceiling - top) * scale, height: (top - bottom) * scale },
      perBar === 1 ? element("title", {}, `${data.games[game]}: ${figure(some[0])}`) : []));
  }
  const details = element("details", { id: "benefits" }, element("summary", {}, `From ${figure(low)} to ${figure(high)}`));
  const rows = () => benefits.map((benefit, game) => element("tr", {}, element("td", { class: "name" }, data.games[game]), numberCell(benefit)));
  details.addEventListener("toggle", () => details.append(element("table", {}, rows())), { once: true });
  return [
    element("h3", {}, "Marginal benefit by game"),
    element("svg", { viewBox: `0 0 ${bars.length} 100`, preserveAspectRatio: "none" }, bars),
    element("p", { class: "ends" }, element("bdi", {}, data.games[0]), element("bdi", {}, data.games.at(-1))),
    details,
  ];
}

// playedBy lists a player's games in an event log, the largest benefit first. A graph keeps none.
function playedBy(player) {
  const rows = data.played[player.index].map((game, at) =>
    element("tr", {}, element("td", { class: "name" }, data.games[game]), numberCell(data.benefits[player.index][at])));
  if (!rows.length) return [];
  const summary = element("summary", {}, `${counted(rows.length, "game")} in which the player acted`);
  return [element("h3", {}, "Marginal benefit by game"), element("details", { id: "benefits" }, summary, element("table", {}, rows))];
}

// reasonsFor says under a tie whether it was given, and which games speak for it.
function reasonsFor(tie, columns) {
  const shared = tieMeasure("sharedGames")?.[tie.rank];
  const games = (data.topGames?.[tie.rank] ?? []).flatMap((game, at) => [at ? ", " : ", above all ", element("bdi", {}, data.games[game])]);
  const reasons = [tie.known ? ["A known tie. "] : [], shared === undefined ? [] : [counted(shared, "shared game"), ...games]].flat();
  return reasons.length ? [element("tr", {}, element("td", { class: "why", colspan: columns }, reasons))] : [];
}

function showLegend() {
  const key = (kind, text) => element("span", { class: kind }, element("i", {}), text);
  const keys = [
    tieMeasure("known") ? [key("known", "known tie"), key("found", "found tie")] : [],
    drawing.signed ? [key("negative", "substitutes: one does less as the other does more")] : [],
  ].flat();
  byId("legend").replaceChildren(...keys);
  byId("legend").hidden = !keys.length;
}

function tiesOf(player) {
  const degree = data.degrees[player.index];
  const bar = (tie) => element("td", { class: "bar" },
    element("i", { class: tie.weight < 0 ? "negative" : "", style: `width: ${100 * Math.abs(tie.weight / player.ties[0].weight)}%` }));
  const heading = (column) => element("th", { class: "number", title: column.meaning ?? "" }, column.name);
  const columns = data.edgeMeasures.filter((column) => !["known", "sharedGames"].includes(column.name));
  const measured = columns.length > 0;
  return [
    element("h3", {}, counted(degree, "tie") + (degree > player.ties.length ? `, ${whole(player.ties.length)} in this report` : "")),
    element("table", { id: "ties" },
      measured ? element("tr", {}, element("th", {}), [{ name: "weight" }, ...columns].map(heading)) : [],
      player.ties.flatMap((tie) => [element("tr", {},
        element("td", { class: "name" }, playerButton(partner(tie, player))),
        measured ? [] : bar(tie),
        element("td", { class: "number weight" }, figure(tie.weight)),
        columns.map((column) => numberCell(column.values[tie.rank]))), ...reasonsFor(tie, 2 + Math.max(1, columns.length))])),
  ];
}

function search() {
  const typed = byId("search").value;
  const query = folded(typed.trim());
  const closeness = (player) =>
    [player.id === typed, player.words.includes(query), player.words.some((word) => word.startsWith(query)), true].indexOf(true);
  const found = query ? drawing.byStrength.filter((player) => player.words.some((word) => word.includes(query))) : [];
  const first = found.map((player) => [closeness(player), player]).sort((a, b) => a[0] - b[0]).slice(0, 10);
  const note = found.length ? `${whole(found.length)} match, and are lit in the drawing.` : "No player in this report matches.";
  byId("matches").replaceChildren(...first.map(([, player]) => playerButton(player)), found.length === 1 ? "" : element("p", {}, note));
  byId("matches").hidden = !query;
  showCommunities();
  drawing.light(query ? found : null);
}

// The slider moves through the ties by rank, squared, which is finest among the strongest.
function slide() {
  let count = Math.ceil(ties.length * (1 - byId("slider").value / 1000) ** 2);
  count = Math.min(ties.length, Math.max(1, count));
  const size = (rank) => Math.abs(ties[rank].weight);
  while (count < ties.length && size(count) === size(count - 1)) count++;
  byId("shown").textContent = count ? `≥ ${figure(size(count - 1))}: ${whole(count)} of ${counted(ties.length, "tie")}` : "no ties";
  drawing.show(count);
}

byId("search").addEventListener("input", search);
byId("search").addEventListener("keydown", (event) => event.key === "Enter" && byId("matches").querySelector(".player")?.click());
byId("slider").addEventListener("input", slide);
byId("zoom-in").addEventListener("click", () => drawing.zoomBy(1.6));
byId("zoom-out").addEventListener("click", () => drawing.zoomBy(1 / 1.6));
byId("fit").addEventListener("click", () => drawing.fit(players));
document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  byId("search").value = "";
  search();
});
document.addEventListener("click", (event) => {
  byId("matches").hidden = event.target !== byId("search") || !byId("search").value;
  const button = event.target.closest("[data-player]");
  if (!button) return;
  drawing.fit(showPlayer(players[button.dataset.player]));
  byId("canvas").scrollIntoView({ block: "nearest" });
});

for (const button of document.querySelectorAll("[data-player]")) button.prepend(dot(players[button.dataset.player]));
const atFirst = Math.min(ties.length, Math.max(100, 3 * players.length), 8000);
byId("slider").value = Math.floor(1000 * (1 - Math.sqrt(atFirst / (ties.length || 1))));
slide();
showLegend();
showCommunities();
drawing.layOut().then(() => (document.body.dataset.drawn = "true"));
