// Shows the table that the server made, and tells it which heading or which stock was clicked.
export default function ({ data, parentElement, setTriggerValue }) {
  let table = parentElement.querySelector(".stocks-table");
  if (!table) table = parentElement.appendChild(Object.assign(document.createElement("div"), { className: "stocks-table" }));
  if (table.shown !== data.html) {
    const focused = table.querySelector("[data-sort]:focus")?.dataset.sort;
    table.innerHTML = table.shown = data.html;
    if (focused) table.querySelector(`[data-sort="${focused}"]`).focus();
  }
  table.style.setProperty("--rows", data.rows);
  table.onclick = ({ target }) => {
    const asked = target.closest("[data-sort], [data-open]");
    if (asked && !String(getSelection())) setTriggerValue("click", { ...asked.dataset });
  };
}
