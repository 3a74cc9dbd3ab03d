// The text of the model.

export function createEditor(element, { ask: _ask, onChange, onFormulation: _onFormulation }) {
  const area = document.createElement("textarea");
  area.ariaLabel = "Model";
  area.addEventListener("input", () => onChange());
  element.append(area);
  const setText = (text) => {
    area.value = text;
  };
  return {
    text: () => area.value,
    setText,
    open: (_name, text) => setText(text),
    focus: () => area.focus(),
    format() {},
    recheck() {},
  };
}
