// The news of a running drive. The server sends only what is new, and this makes moments of it.
import { listen } from "./api.js";

export class Feed {
  #stop = null;

  /** `heard` gets each moment, with the session's overview where that has changed. */
  constructor(heard, failed) {
    Object.assign(this, { heard, failed });
  }

  get isOn() {
    return this.#stop !== null;
  }

  start(query) {
    this.stop();
    let moment = { traces: [] };
    const heard = ({ session, ...news }) => {
      const traces = news.traces.map((trace) => extended(moment.traces, trace, news.span[0]));
      moment = { ...moment, ...news, traces };
      this.heard(moment, session);
    };
    this.#stop = listen("feed", query, heard, (error) => {
      this.#stop = null;
      if (error) this.failed(error);
    });
  }

  stop() {
    this.#stop?.();
    this.#stop = null;
  }
}

/** The trace, after those of its earlier points that are still in view and not sent again. */
function extended(earlier, trace, start_s) {
  const old = earlier.find(({ stream, name }) => stream === trace.stream && name === trace.name);
  if (!old) return trace;
  const firstFrom = (t_s) => old.times.findLastIndex((each) => each < t_s) + 1;
  const kept = [firstFrom(start_s), firstFrom(trace.times[0] ?? Infinity)];
  const times = old.times.slice(...kept).concat(trace.times);
  return { ...trace, times, values: old.values.slice(...kept).concat(trace.values) };
}
