const collator = new Intl.Collator("en", { numeric: true });
for (const heading of document.querySelectorAll("th")) {
  heading.addEventListener("click", () => {
    const body = heading.closest("table").tBodies[0];
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const rows = [...body.rows].sort((first, second) => {
      const a = first.cells[heading.cellIndex], b = second.cells[heading.cellIndex];
      const x = Number(a.dataset.value), y = Number(b.dataset.value);
      if (isNaN(x) !== isNaN(y)) return isNaN(x) ? 1 : -1; // what has no number stays last
      return sign * (isNaN(x) ? collator.compare(a.textContent, b.textContent) : x - y);
    });
    body.append(...rows);
  });
}
for (const field of document.querySelectorAll("input")) {
  field.hidden = false;
  field.addEventListener("input", () => {
    for (const row of field.nextElementSibling.querySelectorAll("tbody tr")) {
      row.hidden = !row.textContent.toLowerCase().includes(field.value.toLowerCase());
    }
  });
}
