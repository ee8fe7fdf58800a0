// Choosing sensors before a drive, and seeing each one's signal and quality.
import { keepAsking, post } from "./api.js";
import { $, make, span } from "./dom.js";
import { drawSignals } from "./signals.js";

const PREVIEW_MS = 250;

export class Sensors {
  #cards = new Map();
  #isHandedOver = false;
  #asking = Promise.resolve();
  #isPreviewing = false;

  constructor() {
    $("add-sensor").onclick = () => this.#addTyped();
    $("source").onkeydown = (event) => {
      if (event.key === "Enter") this.#addTyped();
    };
    $("find-sensors").onclick = () => this.#find();
    const failed = (error) => this.#cards.forEach((card) => card.show({ error: error.message }));
    keepAsking(PREVIEW_MS, () => (this.#asking = this.#preview()), failed);
  }

  /** The sources, once no preview can take their devices again. One that is only typed counts. */
  async handOver() {
    this.#addTyped();
    this.#isHandedOver = true;
    await this.#asking.catch(() => {});
    return [...this.#cards.keys()];
  }

  takeBack() {
    this.#isHandedOver = false;
  }

  addUnlessChosen(sources) {
    if (!this.#cards.size) sources.forEach((source) => this.#add(source));
  }

  #addTyped() {
    this.#add($("source").value.trim());
    $("source").value = "";
  }

  #add(source) {
    if (!source || this.#cards.has(source)) return;
    const card = new Card(source, () => {
      this.#cards.delete(source);
      this.#changed();
    });
    this.#cards.set(source, card);
    this.#changed();
  }

  #changed() {
    $("previews").replaceChildren(...[...this.#cards.values()].map((card) => card.element));
    $("no-sensors").hidden = this.#cards.size > 0;
    $("save-video").hidden = ![...this.#cards.keys()].some((source) => /^camera=/i.test(source));
  }

  async #preview() {
    if (this.#isHandedOver || !(this.#cards.size || this.#isPreviewing)) return;
    const sources = [...this.#cards.keys()];
    const previews = await post("previews", sources);
    this.#isPreviewing = sources.length > 0;
    for (const source of sources) this.#cards.get(source)?.show(previews[source]);
  }

  async #find() {
    Object.assign($("find-sensors"), { disabled: true, textContent: "Looking…" });
    const { found, problems } = await post("survey").catch((error) => ({
      found: [],
      problems: [error.message],
    }));
    const offer = ([source, about]) => {
      const onclick = () => {
        this.#add(source);
        item.remove();
      };
      const button = make("button", { type: "button", onclick }, `Add ${source}`);
      const item = make("li", {}, button, span("dim clip", about));
      return item;
    };
    const remarks = found.length ? problems : ["No sensor was found.", ...problems];
    $("found").replaceChildren(
      ...found.map(offer),
      ...remarks.map((text) => make("li", { className: "dim" }, text)),
    );
    Object.assign($("find-sensors"), { disabled: false, textContent: "Find sensors" });
  }
}

class Card {
  #status = make("p", { className: "dim" }, "Connecting…");
  #canvas = make("canvas", { hidden: true });
  #picture = make("img", { hidden: true, alt: "The camera's picture, with its landmarks" });

  constructor(source, remove) {
    const button = make("button", { type: "button", className: "plain" }, "Remove");
    button.onclick = remove;
    const title = make("div", { className: "row" }, make("b", { className: "grow clip" }, source));
    title.append(button);
    const parts = [title, this.#canvas, this.#picture, this.#status];
    this.element = make("div", { className: "preview" }, ...parts);
  }

  show({ error, traces = [], span: stretch, picture, advice, good }) {
    this.#canvas.hidden = !traces.length;
    this.#canvas.style.height = `${18 + 80 * traces.length}px`;
    if (traces.length) drawSignals(this.#canvas, traces, stretch);
    this.#picture.hidden = !picture;
    if (picture) this.#picture.src = `data:image/jpeg;base64,${picture}`;
    this.#status.className = error ? "trouble" : picture ? (good ? "good" : "warning") : "dim";
    this.#status.textContent = error ?? advice ?? (traces.length ? "" : "Connecting…");
  }
}
