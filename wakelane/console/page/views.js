// The driver's view and the face, in a session's corner.
import { $, set } from "./dom.js";
import { follower } from "./picture.js";

// With few cores, each live picture is drawn at the cost of the volunteer's own.
const LIVE_EVERY_S = navigator.hardwareConcurrency > 4 ? 0.2 : 1;
const OLD_S = LIVE_EVERY_S + 1.5;
const SLOW_MS = 3000;
const PREPARING =
  "The picture is being prepared. The first time on a computer, that can take a minute. " +
  "All else works meanwhile.";

export class Views {
  #liveTurn = null;
  #slowTimer = null;

  constructor(name) {
    this.showView = follower($("view"), "view", name, (why) => {
      clearTimeout(this.#slowTimer);
      explain(why ?? "");
    });
    this.showFace = follower($("face"), "face", name);
  }

  show({ has_view, has_face, is_open }, t_s, isLive) {
    set($("view"), { hidden: !has_view });
    set($("face"), { hidden: !has_face });
    // On a busy machine the picture gives way to the simulator, and must not pass for live.
    const age_s = t_s - $("view").dataset.t;
    const isOld = isLive && age_s > OLD_S;
    set($("lag"), { hidden: !isOld, textContent: isOld ? `${Math.round(age_s)} s old` : "" });
    const turn = isLive ? Math.floor(t_s / LIVE_EVERY_S) : null;
    if (isLive && turn === this.#liveTurn) return;
    this.#liveTurn = has_view || has_face ? turn : null;
    if (has_face) this.showFace(t_s);
    if (has_view) this.#ask(t_s);
    else if (has_face) explain("");
    else if (is_open) explain("The driver's view begins with the drive.");
    else explain("This session has no driver's view.");
  }

  #ask(t_s) {
    if (this.#slowTimer === null) {
      explain("Drawing the view…");
      this.#slowTimer = setTimeout(() => explain(PREPARING), SLOW_MS);
    }
    this.showView(t_s);
  }
}

function explain(textContent) {
  set($("no-view"), { textContent });
}
