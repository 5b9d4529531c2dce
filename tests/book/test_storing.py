"""A rebuild stores every change of result, and none of the noise between processors."""

import io
import os

import pytest
import storing
from matplotlib.figure import Figure
from storing import replace

from stochrates._review.audit import as_stored, results_file
from stochrates._review.rows import rows_of

ID = "stat2032/uniform/variance"
RECORD = {"id": ID, "computed": 249.6235, "stderr": 0.01234, "tolerance": 0.005, "simulated": False}
RECORD |= {"page": "a/b", "anchor": "c", "simulation": float("nan")}


def picture(middle=2.5, shade=0.2, title="1.527%", width=4):
    figure, buffer = Figure(figsize=(width, 3), dpi=120), io.BytesIO()
    axes = figure.add_subplot(title=title)
    axes.plot([1, middle, 3])
    axes.fill_between([0, 2], 1, 1.5, alpha=shade)
    figure.savefig(buffer, format="png")
    return buffer.getvalue()


def store_results(path, records, rows):
    storing.replace(path, results_file(path, records, rows))


def test_a_picture_that_differs_by_noise_is_kept(tmp_path):
    storing.store_picture(path := tmp_path / "a.png", picture())
    stored, noisy = path.read_bytes(), picture(middle=2.5002)
    storing.store_picture(path, noisy)
    assert storing.shrink(noisy) != stored == path.read_bytes()


@pytest.mark.parametrize(
    "change", [{"middle": 2.505}, {"shade": 0.22}, {"title": "1.528%"}, {"width": 5}], ids=str
)
def test_a_small_real_change_to_a_picture_is_stored(change, tmp_path):
    storing.store_picture(path := tmp_path / "a.png", picture())
    storing.store_picture(path, picture(**change))
    assert path.read_bytes() == storing.shrink(picture(**change)) != storing.shrink(picture())


@pytest.mark.parametrize(
    ("change", "stored"),
    [
        ({"computed": 249.62352}, False),
        ({"stderr": 0.01236}, False),
        ({"computed": 249.624}, True),
        ({"stderr": 0.013}, True),
        ({"tolerance": 0.0051}, True),
        ({"anchor": "d"}, True),
    ],
    ids=str,
)
def test_a_result_is_stored_unless_it_differs_by_noise(change, stored, tmp_path):
    path, rows = tmp_path / "computed.csv", {ID: rows_of("stat2032")[ID]}
    assert as_stored(RECORD | change, rows[ID]) != as_stored(RECORD, rows[ID])
    store_results(path, [RECORD], rows)
    before = path.read_bytes()
    store_results(path, [RECORD | change], rows)
    assert (path.read_bytes() != before) == stored


def test_a_merge_conflict_in_the_results_is_rewritten(tmp_path):
    path, rows = tmp_path / "computed.csv", {ID: rows_of("stat2032")[ID]}
    store_results(path, [RECORD], rows)
    sound = path.read_text()
    header, line = sound.splitlines()
    path.write_text("\n".join([header, "<<<<<<< HEAD", line, "=======", f"{ID},1", ">>>>>>> theirs"]))
    store_results(path, [RECORD], rows)
    assert path.read_text() == sound


def test_an_interrupted_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def interrupt(*paths):
        raise KeyboardInterrupt

    (tmp_path / "file").write_text("as it was")
    monkeypatch.setattr(os, "replace", interrupt)
    with pytest.raises(KeyboardInterrupt):
        storing.replace(tmp_path / "file", b"new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"file": "as it was"}


def test_two_builds_can_write_one_file_at_once(tmp_path, monkeypatch):
    path, move = tmp_path / "page.ipynb", os.replace

    def after_another_build(draft, target):
        monkeypatch.setattr(os, "replace", move)
        replace(path, b"the other build's")
        move(draft, target)

    monkeypatch.setattr(os, "replace", after_another_build)
    replace(path, b"ours")
    assert path.read_bytes() == b"ours" and list(tmp_path.iterdir()) == [path]
