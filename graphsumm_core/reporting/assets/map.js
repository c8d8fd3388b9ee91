// The map of communities. Users' text reaches the page only through textContent and the canvas, so it stays text.
"use strict";

const PALETTE = ["#4e79a7", "#f28e2b", "#59a14f", "#e15759", "#b07aa1", "#76b7b2", "#edc948", "#9c755f", "#ff9da7"];
const PLAIN_COLOR = "#a9bbd6";
const SHARED_COLOR = "#d5d9df";
const LINES_OF_A_CIRCLE = 2;
const NEIGHBORS_LISTED = 3;
const MEMBERS_AT_ONCE = 200;
const MATCHES_LISTED = 100;
const NO_SUPERNODE = -1;

const count = (number) => number.toLocaleString("en");

function tag(name, text = "", className = "") {
  return Object.assign(document.createElement(name), { textContent: text, className });
}

function button(text, onClick) {
  const made = tag("button", text);
  made.addEventListener("click", onClick);
  return made;
}

function listItem(...children) {
  const item = tag("li");
  item.append(...children);
  return item;
}

// The values that set most nodes apart get a colour each.
function colorsOf(circles) {
  const nodes = new Map();
  circles.filter((c) => c.value !== null && !c.shared).forEach((c) => nodes.set(c.value, (nodes.get(c.value) ?? 0) + c.size));
  const values = [...nodes.keys()].sort((a, b) => nodes.get(b) - nodes.get(a)).slice(0, PALETTE.length);
  return new Map(values.map((value, rank) => [value, PALETTE[rank]]));
}

// By circle, the others that it has edges with, the most edges first.
function neighborsOf(data) {
  const neighbors = data.circles.map(() => []);
  for (const [a, b, edges] of [...data.lines].sort((x, y) => y[2] - x[2])) {
    neighbors[a].push({ other: b, edges });
    neighbors[b].push({ other: a, edges });
  }
  return neighbors;
}

// The largest circle goes in the middle. Each later one takes the free place that is nearest to its neighbours.
function placesOf(radii, neighbors, aspect) {
  const [gap, angles, places] = [16, 24, []];
  radii.forEach((radius, id) => {
    const placed = neighbors[id].filter(({ other }) => other < id);
    const edges = placed.reduce((sum, line) => sum + line.edges, 0);
    const isFree = ({ x, y }) => places.every((p, other) => Math.hypot(x - p.x, y - p.y) >= radius + radii[other] + gap - 0.01);
    const cost = ({ x, y }) => 2 * Math.hypot(x / aspect, y)
      + placed.reduce((sum, line) => sum + (line.edges / edges) * Math.hypot(x - places[line.other].x, y - places[line.other].y), 0) / 2;
    const beside = places.flatMap((p, other) => Array.from({ length: angles }, (_, step) => {
      const [distance, angle] = [radius + radii[other] + gap, (2 * Math.PI * step) / angles];
      return { x: p.x + distance * Math.cos(angle), y: p.y + distance * Math.sin(angle) };
    }));
    const free = beside.filter(isFree).map((place) => ({ ...place, cost: cost(place) }));
    places.push(free.reduce((best, place) => (place.cost < best.cost ? place : best), { x: 0, y: 0, cost: Infinity }));
  });
  return places;
}

// Words on up to three lines of about this many letters.
function wrapped(text, width) {
  const lines = [""];
  for (const word of text.split(/\s+/)) {
    const longer = `${lines.at(-1)} ${word}`.trim();
    if (longer.length <= width || lines.at(-1) === "") lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  const cut = (line, isLast) => (line.length > width || isLast ? line.slice(0, width - 1) + "…" : line);
  return lines.slice(0, 3).map((line, k) => cut(line, k === 2 && lines.length > 3));
}

function drawMap(canvas, data, neighbors, colors) {
  const radii = data.circles.map(({ size }) => Math.max(400 * Math.sqrt(size / data.nodes), 5));
  const places = placesOf(radii, neighbors, canvas.clientWidth / canvas.clientHeight);
  const nodes = data.circles.map((circle, id) => {
    const fill = circle.shared ? SHARED_COLOR : (colors.get(circle.value) ?? PLAIN_COLOR);
    const color = { background: fill, border: "#fff", highlight: { background: fill, border: "#1d2530" } };
    return { id, x: places[id].x, y: places[id].y, size: radii[id], color, title: `${circle.title}: ${count(circle.size)} nodes` };
  });
  const strong = new Map(neighbors.flatMap((own, id) => own.slice(0, LINES_OF_A_CIRCLE).map(({ other, edges }) =>
    [`${Math.min(id, other)} ${Math.max(id, other)}`, { from: id, to: other, edges }])));
  const heaviest = Math.max(20, ...[...strong.values()].map(({ edges }) => edges));
  const edges = [...strong.values()].map((line) => ({ ...line, width: 0.5 + 12 * Math.sqrt(line.edges / heaviest), title: `${count(line.edges)} edges` }));
  const network = new vis.Network(canvas, { nodes, edges }, {
    nodes: { shape: "dot", borderWidth: 1.5, borderWidthSelected: 3 },
    edges: { smooth: false, color: { color: "#8b99ad", highlight: "#1d2530", opacity: 0.35 } },
    interaction: { dragNodes: false },
    physics: false,
  });
  network.on("afterDrawing", (pen) => data.circles.forEach((circle, id) => {
    // Text keeps its size on the screen, so a small circle shows its name once the reader zooms in.
    const [height, across] = [12 / network.getScale(), 2 * radii[id] * network.getScale()];
    if (across < 44) return;
    const lines = wrapped(circle.caption, Math.floor(across / 7.5)).slice(0, across < 70 ? 2 : 3);
    if (!circle.shared && circle.size > 1) lines.push(`+${count(circle.size - 1)}`);
    Object.assign(pen, { font: `${height}px system-ui, sans-serif`, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    Object.assign(pen, { fillStyle: "#1d2530", strokeStyle: "rgba(255, 255, 255, 0.75)", lineWidth: height / 4 });
    lines.forEach((line, k) => ["strokeText", "fillText"].forEach((write) =>
      pen[write](line, places[id].x, places[id].y + 1.15 * height * (k - (lines.length - 1) / 2))));
  }));
  network.once("afterDrawing", () => (canvas.dataset.ready = "true"));
  network.fit();
  return network;
}

function exploreMap(map) {
  const [canvas, search, panel, legend] = [".canvas", "input", ".panel", ".legend"].map((selector) => map.querySelector(selector));
  const data = JSON.parse(map.querySelector("script").textContent);
  const members = data.members.map((own, circle) => own
    .map(([supernode, edges, label, name]) => ({ supernode, edges, label, name: name ?? label, circle }))
    .sort((a, b) => b.edges - a.edges));
  const [neighbors, colors] = [neighborsOf(data), colorsOf(data.circles)];
  const network = (map.network = drawMap(canvas, data, neighbors, colors));
  legend.append(...[...colors].map(([value, color]) => {
    const swatch = tag("i");
    swatch.style.background = color;
    return listItem(swatch, value);
  }));

  const nameOf = (member) => (member.name === member.label ? member.name : `${member.name} (${member.label})`);
  const numberOf = (id) => (data.circles[id].shared ? "Small communities" : `Community ${id}`);

  // A long list grows as the reader asks for more. It starts long enough to hold the item at the place `needed`.
  function growingList(items, itemOf, needed = 0) {
    const list = tag("ul");
    const grow = (length) => {
      list.querySelector(":scope > .more")?.remove();
      list.append(...items.slice(list.children.length, length).map(itemOf));
      if (length >= items.length) return;
      list.append(listItem(button(`Show more of the ${count(items.length)}`, () => grow(length + MEMBERS_AT_ONCE))));
      list.lastChild.className = "more";
    };
    grow(Math.max(MEMBERS_AT_ONCE, needed + 1));
    return list;
  }

  function memberList(own, found) {
    const itemOf = (member) => {
      const item = listItem(tag("span", nameOf(member), "member"), tag("span", ` ${count(member.edges)} edges`, "quiet"));
      item.className = member === found ? "found" : "";
      return item;
    };
    return growingList(own, itemOf, own.indexOf(found));
  }

  function supernodeItem(own, found) {
    const [details, size] = [tag("details"), data.supernode_sizes[own[0].supernode]];
    const listed = own.length < size ? `, ${count(own.length)} listed here` : "";
    const summary = tag("summary", `${own[0].name} and ${count(size - 1)} more`);
    summary.append(tag("span", ` supernode ${own[0].supernode}${listed}`, "quiet"));
    details.append(summary, memberList(own, found));
    details.open = own.includes(found);
    return listItem(details);
  }

  function showAll() {
    network.unselectAll();
    panel.replaceChildren(growingList(data.circles, (circle) => {
      const id = data.circles.indexOf(circle);
      const item = listItem(button(circle.title, () => open(id)));
      item.append(tag("p", [`${numberOf(id)}: ${count(circle.size)} nodes`, ...circle.facts.slice(0, circle.value === null ? 0 : 1)].join("; "), "quiet"));
      return item;
    }));
  }

  function open(id, found) {
    const [circle, own, bySupernode] = [data.circles[id], members[id], new Map()];
    for (const member of own.filter(({ supernode }) => supernode !== NO_SUPERNODE)) {
      if (!bySupernode.has(member.supernode)) bySupernode.set(member.supernode, []);
      bySupernode.get(member.supernode).push(member);
    }
    const supernodes = [...bySupernode.values()].sort((a, b) => b.length - a.length);
    const part = (title, list, isOpen) => {
      const details = Object.assign(tag("details", "", "part"), { open: isOpen });
      details.append(tag("summary", title), list);
      return details;
    };
    const near = neighbors[id].slice(0, NEIGHBORS_LISTED);
    const cut = own.length < circle.size ? `, ${count(own.length)} of them` : "";
    panel.replaceChildren(
      button("← All communities", showAll),
      tag("h3", circle.title),
      ...[`${numberOf(id)}: ${count(circle.size)} nodes`, ...circle.facts].map((fact) => tag("p", fact, "fact")),
      ...(near.length ? [part("Most edges go to", growingList(near, ({ other, edges }) =>
        listItem(button(data.circles[other].title, () => open(other)), tag("span", ` ${count(edges)} edges`, "quiet"))), false)] : []),
      ...(supernodes.length ? [part(`Supernodes: ${count(supernodes.length)} sets of members that link alike`,
        growingList(supernodes, (group) => supernodeItem(group, found)), false)] : []),
      part(`Members${cut}, the best connected first`, memberList(own, found), true),
    );
    network.selectNodes([id]);
    panel.scrollTop = 0;
    const marked = panel.querySelector(".part[open] .found");
    if (marked) panel.scrollTop = marked.offsetTop - panel.offsetTop - panel.clientHeight / 2;
  }

  function showMatches() {
    const wanted = search.value.toLowerCase();
    if (wanted === "") return showAll();
    const matches = members.flat().filter((member) => nameOf(member).toLowerCase().includes(wanted));
    matches.sort((a, b) => a.name.length - b.name.length);
    network.selectNodes([...new Set(matches.map(({ circle }) => circle))]);
    const itemOf = (member) => listItem(button(nameOf(member), () => open(member.circle, member)), tag("span", ` ${numberOf(member.circle)}`, "quiet"));
    panel.replaceChildren(tag("p", `${count(matches.length)} match(es) on this page.`, "quiet"), growingList(matches.slice(0, MATCHES_LISTED), itemOf));
  }

  network.on("click", ({ nodes }) => (nodes.length ? open(nodes[0]) : showAll()));
  search.addEventListener("input", showMatches);
  search.addEventListener("keydown", ({ key }) => key === "Enter" && panel.querySelector("li button")?.click());
  showAll();
}

document.querySelectorAll(".map").forEach(exploreMap);
