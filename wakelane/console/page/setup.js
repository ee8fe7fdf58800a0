// The form that starts a drive.
import { post } from "./api.js";
import { ask, remark } from "./dialog.js";
import { $, make } from "./dom.js";
import { Sensors } from "./sensors.js";

export class Setup {
  #form = $("setup");
  #sensors = new Sensors();

  /** A study's drives are to be alike, so the form begins as the last volunteer's was. */
  constructor({ scenarios, sessions }) {
    const form = this.#form;
    const last = sessions.find((session) => session.sensors && !session.robot);
    form.scenario.append(...scenarios.map(({ name, value }) => make("option", { value }, name)));
    form.scenario.value = usualScenario(scenarios, last).value;
    form.scenario.onchange = () => {
      const { about, duration_s } = scenarios[form.scenario.selectedIndex];
      $("about").textContent = about;
      form.minutes.placeholder = duration_s ? Number((duration_s / 60).toFixed(1)) : "";
    };
    form.scenario.onchange();
    // Not at once: someone who only came to replay must not switch a camera on.
    const addLast = () => this.#sensors.addUnlessChosen(last?.sensors ?? []);
    form.participant.addEventListener("input", addLast, { once: true });
    form.onsubmit = (event) => {
      event.preventDefault();
      this.#submit();
    };
  }

  offerContinuation({ name, participant, condition }) {
    const what =
      "A new session drives the time that is left, with the same settings and sensors. " +
      "It runs no trained model.";
    const order = { participant, condition: condition ?? "", continues: name };
    ask(`Continue ${name}?`, [remark(what)], "Continue", () => this.#start(() => order));
  }

  async #submit() {
    Object.assign($("start-drive"), { disabled: true, textContent: "Starting…" });
    $("refusal").hidden = true;
    try {
      await this.#start((sources) => orderOf(this.#form, sources));
    } catch (error) {
      Object.assign($("refusal"), { textContent: error.message, hidden: false });
    }
    Object.assign($("start-drive"), { disabled: false, textContent: "Start drive" });
  }

  async #start(orderWith) {
    try {
      const order = orderWith(await this.#sensors.handOver());
      const { session, warnings } = await post("drive", order);
      sessionStorage.setItem(`warnings ${session}`, JSON.stringify(warnings));
      location.assign(`?${new URLSearchParams({ session })}`);
    } catch (error) {
      this.#sensors.takeBack();
      throw error;
    }
  }
}

/** The last drive's, or else the study's own, or else the standard one. */
function usualScenario(scenarios, last) {
  const named = (name) => scenarios.find((scenario) => scenario.name === name);
  const own = scenarios.find(({ name, duration_s }) => name.endsWith(".toml") && duration_s);
  return named(`${last?.scenario}.toml`) ?? named(last?.scenario) ?? own ?? named("standard");
}

function orderOf(form, sources) {
  return {
    participant: form.participant.value.trim(),
    condition: form.condition.value.trim(),
    scenario: form.scenario.value,
    duration_s: form.minutes.value ? 60 * form.minutes.valueAsNumber : null,
    notes: form.notes.value.split(";").map((note) => note.trim()).filter(Boolean),
    sensors: sources,
    robot: form.driver.value === "person" ? "" : "tiring",
    headless: form.driver.value === "headless",
    save_video: form.save_video.checked && !$("save-video").hidden,
  };
}
