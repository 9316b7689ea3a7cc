"use strict";

const knownDash = [3, 3];

// Drawing shows players and ties on a canvas. force-graph lays them out, paints, pans and zooms.
// A player has index, short (its label), colour, community, strength and ties (the strongest
// first); a tie has source, target, weight, known and rank (0 for the strongest).
class Drawing {
  constructor(container, players, ties, onPick) {
    Object.assign(this, { container, players, ties, shown: 0, selected: null, hovered: null, lit: null });
    // A crowded network has no room to label everyone.
    this.crowded = players.length > 300;
    this.signed = ties.some((tie) => tie.weight < 0);
    this.byStrength = [...players].sort((a, b) => b.strength - a.strength);
    const strongest = this.byStrength[0].strength || 1;
    for (const player of players) player.size = 0.55 + 0.65 * Math.sqrt(player.strength / strongest);

    this.graph = new ForceGraph(container)
      // The library finds what is under the pointer by painting every tie a second time.
      .enablePointerInteraction(false)
      .minZoom(0.02)
      .maxZoom(40)
      .nodeCanvasObject((player, context, zoom) => this.paintPlayer(player, context, zoom))
      .linkColor((tie) => this.colourOf(tie))
      .linkLineDash((tie) => (tie.known ? knownDash : null))
      .linkWidth((tie) => this.widthOf(tie))
      .onRenderFramePost((context, zoom) => this.paintLabels(context, zoom));
    this.resize();
    new ResizeObserver(() => this.resize()).observe(container);

    container.addEventListener("click", (event) => onPick(this.playerAt(event)));
    container.addEventListener("pointermove", (event) => event.buttons || this.hover(this.playerAt(event)));
    container.addEventListener("pointerleave", () => this.hover(null));
  }

  // layOut places the players, and resolves once they are drawn. Only each player's few
  // strongest ties pull: all of them together would make one ball. A negative tie does not pull.
  layOut() {
    const { graph, players } = this;
    this.startByCommunity();
    const springs = graph.d3Force("link").links([...new Set(players.flatMap((player) => player.ties.filter((tie) => tie.weight >= 0).slice(0, 4)))]);
    const loose = springs.strength();
    springs
      .distance(this.crowded ? 34 : 46)
      .strength((tie) => loose(tie) * (tie.source.community === tie.target.community ? 1 : 0.2));
    graph.d3Force("charge").strength(this.crowded ? -45 : -130).theta(1.1);
    const wide = Math.max(1, this.container.clientWidth / Math.max(1, this.container.clientHeight)) ** 0.7;
    const gravity = (alpha) => {
      for (const player of players) {
        player.vx -= (0.05 / wide) * alpha * player.x;
        player.vy -= 0.05 * wide * alpha * player.y;
      }
    };
    const ticks = Math.max(100, Math.min(400, Math.round(300000 / players.length)));
    return new Promise((resolve) => {
      graph
        .d3Force("link", null)
        .d3Force("springs", springs)
        .d3Force("gravity", gravity)
        .d3Force("cohesion", cohesion(players, Math.max(0.04, 0.3 * (players.length / 5000) ** 1.5)))
        .d3Force("room", this.crowded ? null : () => this.makeRoomForLabels())
        .d3AlphaDecay(1 - 0.005 ** (1 / ticks))
        .warmupTicks(ticks)
        .cooldownTicks(0)
        .onEngineStop(() => {
          this.fit(players, 0);
          requestAnimationFrame(resolve);
        })
        .graphData({ nodes: players, links: this.ties });
    });
  }

  // makeRoomForLabels keeps a wide, low oval free around each player.
  makeRoomForLabels() {
    const [width, height] = [100, 48];
    this.players.forEach((a, at) => {
      for (const b of this.players.slice(at + 1)) {
        const [dx, dy] = [b.x - a.x, b.y - a.y];
        const apart = Math.max(0.1, Math.hypot(dx / width, dy / height));
        if (apart >= 1) continue;
        const push = (0.2 * (1 - apart)) / apart;
        [a.vx, a.vy, b.vx, b.vy] = [a.vx - push * dx, a.vy - push * dy, b.vx + push * dx, b.vy + push * dy];
      }
    });
  }

  // startByCommunity gives each community a patch of a sunflower spiral, so that the layout
  // is the same every time and has little to untangle.
  startByCommunity() {
    const spiral = (turn, area) => [Math.cos(turn * 2.4), Math.sin(turn * 2.4)].map((unit) => unit * 14 * Math.sqrt(area));
    let placed = 0;
    groupByCommunity(this.players).forEach((members, turn) => {
      const [x, y] = spiral(turn, 2 * placed + members.length);
      members.forEach((player, at) => {
        const [dx, dy] = spiral(at, at + 0.5);
        Object.assign(player, { x: x + dx, y: y + dy });
      });
      placed += members.length;
    });
  }

  resize() {
    this.graph.width(this.container.clientWidth).height(this.container.clientHeight);
  }

  // repaint sets a property, which is what wakes the library.
  repaint() {
    this.graph.linkVisibility((tie) => tie.rank < this.shown || this.touchesSelected(tie));
  }

  // show draws the given number of ties, the strongest first.
  show(count) {
    this.shown = count;
    this.repaint();
  }

  // light dims everyone but the given players, or nobody for null. A selected player shows all its ties.
  light(players, selected = null) {
    this.lit = players && new Set(players);
    this.selected = selected;
    this.repaint();
  }

  hover(player) {
    if (player === this.hovered) return;
    this.hovered = player;
    this.container.style.cursor = player ? "pointer" : "";
    this.repaint();
  }

  fit(players, milliseconds = 300) {
    const [xs, ys] = [players.map((player) => player.x), players.map((player) => player.y)];
    const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
    const zoom = Math.min(3, (this.graph.width() - 110) / (right - left), (this.graph.height() - 70) / (bottom - top));
    this.graph.centerAt((left + right) / 2, (top + bottom) / 2 + 6 / zoom, milliseconds).zoom(zoom, milliseconds);
  }

  zoomBy(factor) {
    this.graph.zoom(this.graph.zoom() * factor, 200);
  }

  // radiusOf is in pixels. It grows more slowly than the zoom, so that zooming in makes room.
  radiusOf(player, zoom) {
    return player.size * Math.min(11, 7 * zoom ** 0.6);
  }

  playerAt(event) {
    const box = this.container.getBoundingClientRect();
    const { x, y } = this.graph.screen2GraphCoords(event.clientX - box.left, event.clientY - box.top);
    const zoom = this.graph.zoom();
    let [nearest, least] = [null, Infinity];
    for (const player of this.players) {
      const distance = Math.hypot(player.x - x, player.y - y) * zoom;
      if (distance < Math.min(least, this.radiusOf(player, zoom) + 5)) [nearest, least] = [player, distance];
    }
    return nearest;
  }

  isLit(player) {
    return !this.lit || this.lit.has(player);
  }

  touchesSelected(tie) {
    return tie.source === this.selected || tie.target === this.selected;
  }

  colourOf(tie) {
    if (this.touchesSelected(tie)) return tie.weight < 0 ? "#c8281ed0" : "#1c2431b0";
    const dimmed = this.selected || !this.isLit(tie.source) || !this.isLit(tie.target);
    if (tie.weight < 0) return dimmed ? "#c8281e20" : "#c8281e80";
    // Beside negative ties, a community's colour could be taken for a sign.
    if (this.signed && !dimmed) return "#8a94a690";
    if (this.signed || tie.source.community !== tie.target.community) return dimmed ? "#8a94a61c" : "#8a94a648";
    return tie.source.colour + (dimmed ? "28" : "70");
  }

  // widthOf has few steps, because the library paints ties of one width and colour together.
  // Lines wider than a pixel are many times slower to paint, so a crowd of ties gets none.
  widthOf(tie) {
    const share = Math.abs(tie.weight / this.ties[0].weight) || 0;
    if (this.shown > 2000 && !this.touchesSelected(tie)) return 0.5 / devicePixelRatio + (share > 0.3 ? 0.4 / devicePixelRatio : 0);
    return 0.6 + Math.round(8 * share) / 2;
  }

  paintPlayer(player, context, zoom) {
    const radius = this.radiusOf(player, zoom);
    const marked = player === this.selected || player === this.hovered;
    context.beginPath();
    context.arc(player.x, player.y, radius / zoom, 0, 2 * Math.PI);
    context.fillStyle = player.colour + (this.isLit(player) ? "" : "48");
    context.fill();
    if (marked || radius > 4) {
      context.strokeStyle = marked ? "#1c2431" : "#fff";
      context.lineWidth = (marked ? 2 : 1.2) / zoom;
      context.stroke();
    }
  }

  // paintLabels names as many players in view as fit without overlapping, the strongest first.
  paintLabels(context, zoom) {
    const crowded = this.crowded && !this.selected;
    const margin = crowded ? 26 : 1;
    const [width, height] = [this.graph.width(), this.graph.height()];
    context.save();
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    Object.assign(context, { font: "12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
    Object.assign(context, { fillStyle: "#1c2431", strokeStyle: "#ffffffe0", lineWidth: 3, lineJoin: "round" });
    const labels = [];
    const candidates = [this.hovered, this.selected, ...this.byStrength.filter((player) => this.isLit(player))];
    for (const player of candidates) {
      if (!player || labels.length >= (crowded ? 40 : 150)) continue;
      const { x, y } = this.graph.graph2ScreenCoords(player.x, player.y);
      if (!(x > 0 && x < width && y > 0 && y < height)) continue;
      player.labelWidth ??= context.measureText(player.short).width;
      const clashes = (a, b) => a.player === b.player ||
        (Math.abs(a.y - b.y) < 13 + margin && Math.abs(a.x - b.x) < (a.player.labelWidth + b.player.labelWidth) / 2 + margin);
      const [down, aside] = [this.radiusOf(player, zoom) + 8, this.radiusOf(player, zoom) + 3 + player.labelWidth / 2];
      const label = [[0, down], [0, -down], [aside, 0], [-aside, 0]]
        .map(([dx, dy]) => ({ player, x: x + dx, y: y + dy }))
        .find((place) => !labels.some((other) => clashes(place, other)));
      if (!label) continue;
      labels.push(label);
      context.strokeText(player.short, label.x, label.y);
      context.fillText(player.short, label.x, label.y);
    }
    context.restore();
  }
}

// cohesion is a force that draws players to the middle of their community.
function cohesion(players, strength) {
  const groups = groupByCommunity(players);
  return (alpha) => {
    for (const members of groups) {
      const [x, y] = ["x", "y"].map((axis) => members.reduce((sum, player) => sum + player[axis], 0) / members.length);
      for (const player of members) {
        player.vx += strength * alpha * (x - player.x);
        player.vy += strength * alpha * (y - player.y);
      }
    }
  };
}

// groupByCommunity lists each community's players, in the order of the communities' numbers.
function groupByCommunity(players) {
  const groups = new Map();
  for (const player of players) {
    if (!groups.has(player.community)) groups.set(player.community, []);
    groups.get(player.community).push(player);
  }
  return [...groups.values()].sort((a, b) => a[0].community - b[0].community);
}

