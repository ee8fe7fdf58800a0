// A question in front of the page.
import { make } from "./dom.js";

/** `act` gets the fields by name. If it fails, the dialog stays open and says why. */
export function ask(title, content, verb = null, act = null) {
  const refusal = make("p", { className: "trouble", role: "alert", hidden: true });
  const close = () => dialog.close();
  const buttons = make(
    "div",
    { className: "row" },
    make("button", { type: "button", onclick: close }, verb ? "Cancel" : "Close"),
    verb && make("button", { className: "primary" }, verb),
  );
  const form = make("form", { autocomplete: "off" }, make("h2", {}, title), ...content);
  form.append(refusal, buttons);
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (!act) return close();
    buttons.lastChild.disabled = true;
    try {
      await act(Object.fromEntries(new FormData(form)));
      close();
    } catch (error) {
      Object.assign(refusal, { textContent: error.message, hidden: false });
    }
    buttons.lastChild.disabled = false;
  };
  const dialog = make("dialog", { onclose: () => dialog.remove() }, form);
  document.body.append(dialog);
  dialog.showModal();
}

export const field = (label, properties) => make("label", {}, label, make("input", properties));
export const remark = (text) => make("p", { className: "dim" }, text);
