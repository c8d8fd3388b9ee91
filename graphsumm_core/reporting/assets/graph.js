// Labels reach the page only through textContent and the canvas, so markup in them stays text.
"use strict";

const MOST_MATCHES = 100;
const NAMED_SUPERNODES = 20;
const SPRINGS = 3;

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function caption({ size, members }) {
  const name = members[0].length > 22 ? members[0].slice(0, 21) + "…" : members[0];
  return size > 1 ? `${name} +${(size - 1).toLocaleString("en")}` : name;
}

// A superedge is one line. The corrections between two supernodes are another, which lies over it if they remove edges.
function linesOf(data) {
  const between = data.lines.map((line, k) => [...line, data.weights?.[k] ?? line[2]]).filter(([from, to]) => from !== to);
  const heaviest = Math.max(data.weights ? Number.MIN_VALUE : 100, ...between.map((line) => Math.abs(line[5])));
  const faint = Math.max(0.22, 0.7 - between.length / 600);
  const pulled = new Map();
  return between.flatMap(([from, to, edges, pairs, isSuperedge, weight]) => {
    // Lines come heaviest first. If all of them pulled, a dense part would collapse into a knot.
    const pulls = [from, to].map((end) => pulled.set(end, (pulled.get(end) ?? 0) + 1).get(end));
    const title = `${edges.toLocaleString("en")} of ${pairs.toLocaleString("en")} possible edges`
      + (data.weights ? `, of weight ${weight.toLocaleString("en", { maximumSignificantDigits: 12 })}` : "");
    const line = { from, to, title, width: 1 + 9 * Math.sqrt(Math.abs(weight) / heaviest), physics: Math.min(...pulls) <= SPRINGS };
    const dashed = (color, opacity) => ({ dashes: [6, 6], color: { color, highlight: color, opacity } });
    if (!isSuperedge) return [{ ...line, ...dashed("#3f9468", faint), kind: "added", width: Math.min(line.width, 1.5) }];
    const removed = { from, to, title, ...dashed("#d6453d", faint), kind: "removed", width: 1, physics: false, arrows: "" };
    return [{ ...line, kind: "superedge" }, ...(data.exact && edges < pairs ? [removed] : [])];
  });
}

function draw(canvas, data, supernodes) {
  const drawn = supernodes.slice(0, data.drawn);
  const cliques = new Set(data.lines.filter(([from, to, edges, pairs]) => from === to && 2 * edges > pairs).map(([id]) => id));
  const largest = Math.max(20, ...drawn.map(({ size }) => size));
  const nodes = drawn.map((supernode, rank) => ({
    id: supernode.id,
    label: caption(supernode),
    size: 7 + 38 * Math.sqrt(supernode.size / largest),
    color: cliques.has(supernode.id)
      ? { background: "#f2a654", border: "#c9781f", highlight: "#d6453d" }
      : { background: "#7da3de", border: "#3568b8", highlight: "#d6453d" },
    // Small text is not drawn until the reader zooms in.
    font: { size: (rank < NAMED_SUPERNODES || 4 * supernode.size > largest ? 1 : 0.5) * (8 + 1.6 * Math.sqrt(drawn.length)), color: "#1d2530", strokeWidth: 4, strokeColor: "#fff" },
  }));
  const network = new vis.Network(canvas, { nodes, edges: linesOf(data) }, {
    nodes: { shape: "dot", scaling: { label: { drawThreshold: 8 } } },
    edges: {
      smooth: false,
      color: { color: "#8b99ad", highlight: "#1d2530", opacity: 0.75 },
      arrows: { to: { enabled: data.directed, scaleFactor: 0.5 } },
    },
    layout: { randomSeed: 1, improvedLayout: false },
    physics: {
      solver: "forceAtlas2Based",
      forceAtlas2Based: { gravitationalConstant: -70, centralGravity: 0.015, springLength: 60, avoidOverlap: 0.3 },
      stabilization: { iterations: 200 },
    },
  });
  network.once("stabilizationIterationsDone", () => {
    network.setOptions({ physics: false });
    // The forces give a round layout, and the canvas is wide.
    const stretch = Math.max(canvas.clientWidth / canvas.clientHeight, 1);
    Object.entries(network.getPositions()).forEach(([id, { x, y }]) => network.moveNode(id, stretch * x, y));
    network.fit();
    canvas.dataset.ready = "true";
  });
  return network;
}

function explore(explorer) {
  const [canvas, search, status, list] = [".canvas", "input", ".status", "ul"].map((s) => explorer.querySelector(s));
  const data = JSON.parse(explorer.querySelector("script").textContent);
  const supernodes = data.supernodes.map(([id, size, members], rank) => ({ id, size, members, rank }));
  const network = (explorer.network = draw(canvas, data, supernodes));

  function showMembers({ id, size, members, rank }) {
    const cut = members.length < size ? ` The first ${members.length.toLocaleString("en")} are listed.` : "";
    const hidden = rank < data.drawn ? "" : " It is not drawn.";
    status.textContent = `Supernode ${id} has ${size.toLocaleString("en")} member(s).${cut}${hidden}`;
    list.replaceChildren(...members.map((label) => element("li", label)));
  }

  function goTo(supernode) {
    network.selectNodes(supernode.rank < data.drawn ? [supernode.id] : []);
    if (supernode.rank < data.drawn) network.focus(supernode.id, { scale: 1 });
    showMembers(supernode);
  }

  function showMatches() {
    const wanted = search.value.toLowerCase();
    const matches = wanted === "" ? [] : supernodes.flatMap((supernode) =>
      supernode.members.filter((label) => label.toLowerCase().includes(wanted)).map((label) => ({ label, supernode })));
    matches.sort((a, b) => a.label.length - b.label.length);
    status.textContent = wanted === "" ? "" : `${matches.length.toLocaleString("en")} match(es) on this page.`;
    network.selectNodes([...new Set(matches.filter((m) => m.supernode.rank < data.drawn).map((m) => m.supernode.id))]);
    list.replaceChildren(...matches.slice(0, MOST_MATCHES).map(({ label, supernode }) => {
      const item = element("li", "");
      item.appendChild(element("button", label)).addEventListener("click", () => goTo(supernode));
      return item;
    }));
  }

  network.on("click", ({ nodes }) => nodes.length && showMembers(supernodes.find(({ id }) => id === nodes[0])));
  search.addEventListener("input", showMatches);
  search.addEventListener("keydown", ({ key }) => key === "Enter" && list.querySelector("button")?.click());
}

document.querySelectorAll(".explorer").forEach(explore);
