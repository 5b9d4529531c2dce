// Filters the ledger in the page. Rows enter the table as text, never as markup.
(() => {
  const PAGE = 100;
  const root = document.getElementById("sr-ledger");
  const { sources, verdicts, kinds, rows } = JSON.parse(root.querySelector("script").textContent);
  const [words, source, verdict, evidence] = root.querySelectorAll("input, select");
  const more = document.getElementById("sr-more");
  let limit = PAGE;

  // Commas are dropped on both sides, so that 100151 finds 100,151.
  const plain = (text) => text.toLowerCase().replaceAll(",", "");
  for (const row of rows) {
    row.text = plain([row.id, row.location, row.quantity, row.printed, row.computed, row.verdict, row.note].join(" "));
  }
  for (const [key, name] of Object.entries(sources)) source.add(new Option(name, key));
  for (const name of verdicts) verdict.add(new Option(name, name));
  for (const name of kinds) evidence.add(new Option(name, name));

  const element = (tag, textContent, others = {}) => Object.assign(document.createElement(tag), { textContent }, others);

  function line(row) {
    const tr = document.createElement("tr");
    tr.insertCell().append(
      element("a", row.quantity, { href: row.cell }),
      element("small", [row.location, row.id, row.evidence].filter(Boolean).join(" · ")),
      element("small", row.note),
    );
    tr.append(
      ...[row.printed, row.computed, row.tolerance].map((text) => element("td", text)),
      element("td", row.verdict, { className: `sr-verdict sr-${row.verdict}` }),
    );
    return tr;
  }

  function draw() {
    const wanted = plain(words.value).split(/\s+/);
    const found = rows.filter(
      (row) =>
        (!source.value || row.source === source.value) &&
        (!verdict.value || row.verdict === verdict.value) &&
        (!evidence.value || row.evidence === evidence.value) &&
        wanted.every((word) => row.text.includes(word)),
    );
    root.querySelector("tbody").replaceChildren(...found.slice(0, limit).map(line));
    more.hidden = found.length <= limit;
    const count = (n) => n.toLocaleString("en");
    root.querySelector("[role=status]").textContent =
      `${count(found.length)} of ${count(rows.length)} rows match.` + (more.hidden ? "" : ` The first ${count(limit)} are shown.`);
  }

  root.addEventListener("input", () => {
    limit = PAGE;
    draw();
  });
  more.addEventListener("click", () => {
    limit *= 4;
    draw();
  });
  draw();
})();
