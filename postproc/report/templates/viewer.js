// The turnable view of a surface that viewer.py has packed. It is drawn on a plain canvas with a
// depth buffer, since remote desktops and locked-down browsers often lack WebGL.

const NO_VALUE = "#dde2e8";
const rgb = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));

async function unpack(encoded) {
  const packed = Uint8Array.from(atob(encoded), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  const buffer = await new Response(stream).arrayBuffer();
  let at = 0;
  const take = (Type, count) => new Type(buffer, (at += count * Type.BYTES_PER_ELEMENT) - count * Type.BYTES_PER_ELEMENT, count);
  const header = JSON.parse(new TextDecoder().decode(take(Uint8Array, take(Uint32Array, 1)[0])));
  const corners = take(Int32Array, header.corners);
  for (let i = 1; i < corners.length; i++) corners[i] += corners[i - 1];
  const coordinates = [0, 1, 2].map(() => take(Int16Array, header.points));
  const sizes = take(Uint8Array, header.faces);
  const group = take(Uint8Array, header.faces);
  const levels = header.fields.map(() => take(Uint8Array, header.faces));
  return { ...header, corners, coordinates, sizes, group, levels };
}

// The points in the camera's axes.
function project(surface, camera) {
  const [x, y, z] = surface.coordinates;
  return camera.map(([a, b, c]) => {
    const seen = new Float32Array(x.length);
    for (let i = 0; i < x.length; i++) seen[i] = a * x[i] + b * y[i] + c * z[i];
    return seen;
  });
}

// Turn the camera about one of its own axes.
function turned(camera, axis, angle) {
  const [one, other] = [camera[(axis + 1) % 3], camera[(axis + 2) % 3]];
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const result = [...camera];
  result[(axis + 1) % 3] = one.map((value, k) => cos * value + sin * other[k]);
  result[(axis + 2) % 3] = other.map((value, k) => cos * value - sin * one[k]);
  return result;
}

class Raster {
  constructor(width, height) {
    Object.assign(this, { width, height, image: new ImageData(width, height) });
    this.depth = new Float32Array(width * height).fill(-Infinity);
  }

  // Paint a polygon as a fan of triangles. Its edges are darkened unless it is too small for them.
  polygon([x, y, z], corners, start, size, colour, edged) {
    const a = corners[start];
    for (let i = 1; i < size - 1; i++) {
      const b = corners[start + i], c = corners[start + i + 1];
      const bx = x[b] - x[a], by = y[b] - y[a], bz = z[b] - z[a];
      const cx = x[c] - x[a], cy = y[c] - y[a], cz = z[c] - z[a];
      const area = bx * cy - by * cx;
      if (!area) continue;
      const nx = by * cz - bz * cy, ny = bz * cx - bx * cz;
      const light = 0.5 + (0.5 * Math.abs(area)) / Math.sqrt(nx * nx + ny * ny + area * area);
      // The heights over the sides opposite a, b and c. A diagonal of the polygon has no edge.
      const height = (dx, dy) => Math.abs(area) / Math.sqrt(dx * dx + dy * dy);
      const overA = height(cx - bx, cy - by);
      const overB = i === size - 2 ? height(cx, cy) : Infinity;
      const overC = i === 1 ? height(bx, by) : Infinity;
      const ink = edged ? Math.min(0.6, Math.sqrt(Math.abs(area)) / 20) : 0;

      const left = Math.max(Math.ceil(Math.min(x[a], x[b], x[c])), 0);
      const right = Math.min(Math.max(x[a], x[b], x[c]), this.width - 1);
      const top = Math.max(Math.ceil(Math.min(y[a], y[b], y[c])), 0);
      const bottom = Math.min(Math.max(y[a], y[b], y[c]), this.height - 1);
      for (let row = top; row <= bottom; row++) {
        for (let column = left; column <= right; column++) {
          const px = column - x[a], py = row - y[a], pixel = row * this.width + column;
          const v = (px * cy - py * cx) / area, w = (bx * py - by * px) / area, u = 1 - v - w;
          const depth = z[a] + v * bz + w * cz;
          if (Math.min(u, v, w) < -1e-6 || depth <= this.depth[pixel]) continue;
          const gap = Math.min(u * overA, (Math.abs(v) + 1e-9) * overB, (Math.abs(w) + 1e-9) * overC);
          const shade = light * (1 - ink * Math.max(0, 1 - gap));
          this.depth[pixel] = depth;
          for (let k = 0; k < 3; k++) this.image.data[4 * pixel + k] = shade * colour[k];
          this.image.data[4 * pixel + 3] = 255;
        }
      }
    }
  }
}

class View {
  constructor(figure, surface) {
    this.surface = surface;
    this.canvas = figure.querySelector("canvas");
    this.choice = figure.querySelector("select");
    this.edges = figure.querySelector("input");
    this.key = figure.querySelector(".key");
    this.hidden = new Set();
    for (const { name } of [...surface.fields, { name: "Boundaries" }]) this.choice.add(new Option(name));
    this.choice.hidden = !surface.fields.length;
    this.edges.parentNode.hidden = !surface.edges;
    this.edges.checked = surface.edges && !surface.fields.length;
    this.choice.onchange = () => this.recolour();
    this.edges.onchange = () => this.redraw();
    figure.querySelector(".controls > button").onclick = () => this.reset();
    this.listen();
    this.reset();
    this.recolour();
    new ResizeObserver(() => this.redraw()).observe(this.canvas);
  }

  listen() {
    const { canvas } = this;
    canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove = (event) => {
      if (!canvas.hasPointerCapture(event.pointerId)) return;
      const [dx, dy] = [event.movementX, event.movementY];
      if (event.shiftKey || event.buttons !== 1) this.move(dx, dy);
      else this.turn(dx, dy);
    };
    canvas.oncontextmenu = (event) => event.preventDefault();
    // The wheel scrolls the page until the view has been clicked.
    canvas.onwheel = (event) => {
      if (document.activeElement !== canvas) return;
      event.preventDefault();
      this.magnify(event.deltaY < 0 ? 1.2 : 1 / 1.2);
    };
    canvas.onkeydown = (event) => {
      const step = { ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20] }[event.key];
      const factor = { "+": 1.2, "-": 1 / 1.2 }[event.key];
      if (step) this[event.shiftKey ? "move" : "turn"](...step);
      if (factor) this.magnify(factor);
      if (step || factor) event.preventDefault();
    };
  }

  reset() {
    this.camera = this.surface.camera;
    this.focus = [0, 0, 0];
    const [across, up] = project(this.surface, this.camera).map((seen) => seen.reduce((most, v) => Math.max(most, Math.abs(v)), 1));
    const { clientWidth, clientHeight } = this.canvas;
    this.zoom = 0.46 * Math.min(1 / across, clientHeight / clientWidth / up);  // widths a unit
    this.redraw();
  }

  turn(dx, dy) {
    this.camera = turned(turned(this.camera, 1, -dx / 150), 0, -dy / 150);
    this.redraw();
  }

  move(dx, dy) {
    const [right, up] = this.camera, pixel = 1 / (this.zoom * this.canvas.clientWidth);
    this.focus = this.focus.map((value, k) => value - pixel * (dx * right[k] - dy * up[k]));
    this.redraw();
  }

  magnify(factor) {
    this.zoom *= factor;
    this.redraw();
  }

  recolour() {
    const { fields, levels, groups, group } = this.surface;
    const field = fields[this.choice.selectedIndex];
    this.levels = field ? levels[this.choice.selectedIndex] : group;
    this.palette = (field ? [...field.colours, NO_VALUE] : groups.map((g) => g.colour)).map(rgb);
    const swatch = (background, className = "") => {
      const mark = Object.assign(document.createElement("i"), { className });
      mark.style.background = background;
      return mark;
    };
    const buttons = groups.map(({ name, colour }, number) => {
      const button = Object.assign(document.createElement("button"), { title: "Hide or show" });
      button.append(swatch(colour), name);
      button.ariaPressed = !this.hidden.has(number);
      button.onclick = () => {
        if (!this.hidden.delete(number)) this.hidden.add(number);
        button.ariaPressed = !this.hidden.has(number);
        this.redraw();
      };
      return button;
    });
    const ramp = field && [field.low, swatch(`linear-gradient(90deg, ${field.colours})`, "ramp"), field.high];
    this.key.replaceChildren(...(ramp || buttons));
    this.redraw();
  }

  // Roughly at once, and finely when the view has come to rest.
  redraw() {
    cancelAnimationFrame(this.rough);
    clearTimeout(this.fine);
    this.rough = requestAnimationFrame(() => {
      this.draw(1);
      this.fine = setTimeout(() => this.draw(2), 200);
    });
  }

  draw(samples) {
    const { canvas, surface, camera } = this;
    if (!canvas.clientWidth) return;
    const raster = new Raster(samples * canvas.clientWidth, samples * canvas.clientHeight);
    const scale = this.zoom * raster.width;
    const axes = camera.map((axis, k) => axis.map((value) => (k === 1 ? -scale : scale) * value));
    const seen = project(surface, axes);
    [raster.width / 2, raster.height / 2].forEach((middle, k) => {
      const shift = middle - axes[k].reduce((sum, value, i) => sum + value * this.focus[i], 0);
      for (let i = 0; i < seen[k].length; i++) seen[k][i] += shift;
    });
    const edged = this.edges.checked;
    for (let face = 0, start = 0; face < surface.faces; start += surface.sizes[face++]) {
      if (this.hidden.has(surface.group[face])) continue;
      const colour = this.palette[this.levels[face]];
      raster.polygon(seen, surface.corners, start, surface.sizes[face], colour, edged);
    }
    Object.assign(canvas, { width: raster.width, height: raster.height });
    canvas.getContext("2d").putImageData(raster.image, 0, 0);
  }
}

// A view is unpacked when it is first scrolled near.
const approach = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach(async ({ target }) => {
    approach.unobserve(target);
    new View(target, await unpack(target.querySelector("script").textContent));
  }),
  { rootMargin: "1500px" },
);
document.querySelectorAll(".viewer").forEach((figure) => approach.observe(figure));
