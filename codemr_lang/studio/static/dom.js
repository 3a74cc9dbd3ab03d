// Making elements, as a run's page does. Text only ever enters as text nodes, never as markup.

export * from "../../reporting/page/scripts/dom.js";
