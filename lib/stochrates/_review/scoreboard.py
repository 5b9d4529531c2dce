"""The scoreboard: a mark for each example, table and figure of a source, and the counts beneath."""

from dataclasses import dataclass

import pandas as pd

from stochrates._core.checks import InputError

from .results import KINDS
from .rows import AGREED, DECLARED, UNTESTED, VERDICTS, rows_of, under
from .sources import SOURCES, folder_of, read_table
from .tables import MARKS

#: What a mark says of a whole item. The first that is true of one of its tested rows is the item's.
MEANINGS = {
    "erratum": "has an erratum",
    "unexplained": "has a difference that we cannot explain",
    "consistent": "agrees within sampling error",
    "rounding": "agrees within rounding",
    "reproduced": "agrees to the last printed digit",
    "inconclusive": "inconclusive",
    "input": "inputs, or numbers derived from them",
    "unread": "a picture that our copy lacks",
}
PARTLY = (
    "Brackets mean a partial check: some cells are illegible or inconclusive, or we could test only what "
    "the text says in words."
)


@dataclass(frozen=True)
class ItemMark:
    """What became of one item of a source, and where its replication is."""

    item: str
    verdict: str
    partly: bool
    page: str
    anchor: str

    @property
    def sign(self) -> str:
        return f"({MARKS[self.verdict]})" if self.partly else MARKS[self.verdict]


def scoreboard(ledger: pd.DataFrame) -> dict[str, list[ItemMark]]:
    """The marks of each source, under its short name."""
    return {source.name: marks(ledger, key) for key, source in SOURCES.items() if rows_of(key)}


def marks(ledger: pd.DataFrame, source: str) -> list[ItemMark]:
    """A mark for each line of the source's `items.csv`, and one for all the rows that none of them claims."""
    rows = ledger[ledger["source"] == source]
    found, claimed = [], set()
    for item in read_table(folder_of(source) / "items.csv"):
        chosen = []
        for tail in item["ids"].split():
            ids = [name for name in rows["id"] if under(name, f"{source}/{tail}")]
            if not ids:
                raise InputError(f"{item['item']} in {source}/items.csv names {tail}, which has no rows")
            chosen += ids
        claimed.update(chosen)
        if chosen:
            found.append(mark(item["item"], rows.set_index("id").loc[chosen]))
        else:
            page, _, anchor = item["page"].partition("#")
            found.append(ItemMark(item["item"], "unread", False, f"replication/{source}/{page}", anchor))
    rest = rows[~rows["id"].isin(claimed)]
    return found if rest.empty else [*found, mark("The text", rest)]


def mark(item: str, rows: pd.DataFrame) -> ItemMark:
    """The worst verdict among an item's tested rows. It links to the first row."""
    tested = rows[~rows["evidence"].isin(["", "derived"])]
    verdict = next((name for name in MEANINGS if name in set(tested["verdict"])), "input")
    gaps = rows["verdict"].isin(["illegible", "inconclusive"]).any()
    only_words = (tested["evidence"] == "claim").all()
    partly = verdict in AGREED and bool(gaps or only_words)
    return ItemMark(item, verdict, partly, rows["page"].iloc[0], rows["anchor"].iloc[0])


def legend(board: dict[str, list[ItemMark]]) -> str:
    """What the signs on a scoreboard mean, from the best to the worst."""
    used = {mark.verdict for found in board.values() for mark in found}
    signs = [f"{sign}\N{NO-BREAK SPACE}{MEANINGS[name]}" for name, sign in MARKS.items() if name in used]
    return f"{'; '.join(signs)}. {PARTLY}"


def headline(ledger: pd.DataFrame) -> str:
    """The counts that the README and the first page lead with."""
    numbers = ledger.query("evidence == 'independent'")["verdict"]
    claims = ledger.query("evidence == 'claim'")["verdict"]

    def outcome(verdicts: pd.Series) -> str:
        agree, differ = verdicts.isin(AGREED).sum(), verdicts.isin(DECLARED).sum()
        undecided = len(verdicts) - agree - differ
        if not undecided:
            return f"{agree:,} agree and {differ:,} differ"
        return f"{agree:,} agree, {differ:,} differ and {undecided:,} are inconclusive"

    jointly = ledger.query("evidence == 'independent' and joint != ''")["verdict"].isin(DECLARED).sum()
    return (
        f"We recomputed {len(numbers):,} distinct numbers from the sources' inputs: {outcome(numbers)}. "
        f"Of those that differ, {jointly:,} are cells of tables that fail a joint test. "
        f"Of {len(claims):,} claims in words, {outcome(claims)}. "
        f"Another {(ledger['verdict'] == 'illegible').sum():,} cells are damaged or lost in our copies, "
        "and are not checked."
    )


def summaries(ledger: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Tables that count each source's rows, by their titles. The first holds the headline counts."""
    tested = [verdict for verdict in VERDICTS if verdict not in UNTESTED]
    # Inputs and illegible cells are no evidence. A row that failed has lost its verdict, and is neither.
    no_evidence = ledger["verdict"].where(ledger["verdict"].isin(UNTESTED), "failed")
    ledger = ledger.assign(kind=ledger["evidence"].where(ledger["evidence"] != "", no_evidence))
    return {
        "Independent numbers, by verdict": _counts(ledger.query("kind == 'independent'"), "verdict", tested),
        "Claims in words, by verdict": _counts(ledger.query("kind == 'claim'"), "verdict", tested),
        "All rows, by evidence": _counts(ledger, "kind", [*KINDS, *UNTESTED]),
    }


def _counts(ledger: pd.DataFrame, column: str, expected: list[str]) -> pd.DataFrame:
    """How many rows of each source have each value in a column, with totals."""
    counts = pd.crosstab(ledger["source"], ledger[column])
    names = [*expected, *(name for name in counts.columns if name not in expected)]
    sources = [key for key in SOURCES if key in counts.index]
    counts = counts.reindex(index=sources, columns=names, fill_value=0)
    counts.loc["all"] = counts.sum()
    return counts.assign(rows=counts.sum(axis=1)).astype(int)
