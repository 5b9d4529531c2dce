"""A copy of the project knows its commit, whether it was modified, and the digest of its files."""

import hashlib
import json
import shutil
import subprocess
import tarfile
import zipfile
from importlib.metadata import version

import pytest
from hatchling.builders.sdist import SdistBuilder
from hatchling.builders.wheel import WheelBuilder
from notebooks import BOOK

from stochrates._review.command import describe_origin, main
from stochrates._review.origin import audited_files, origin

ROOT = BOOK.parent
PACKAGE = "lib/stochrates"
COPIED = ["pyproject.toml", "README.md", ".gitattributes", ".gitignore", "tools/build_hook.py"]
AUDITED = {
    "book/replication/primer/growth.ipynb": b"{\n}\n",
    "book/replication/primer/printed.csv": b"id,printed\nprimer/value,162.89\n",
    "lib/stochrates/__init__.py": b"RATE = 0.05\n",
    "lib/stochrates/data/curve.csv": b"t,rate\n1,5\n",
    "lib/stochrates/_review/origin.py": (ROOT / PACKAGE / "_review/origin.py").read_bytes(),
}
needs_git = pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")


def git(folder, *arguments):
    settings = ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"]
    return subprocess.check_output(["git", *settings, *arguments], cwd=folder, text=True).strip()


def commit_all(folder):
    for command in (["init", "--quiet"], ["add", "--all"], ["commit", "--quiet", "--message=All"]):
        git(folder, *command)
    return git(folder, "rev-parse", "HEAD")


def write(path, content=b"# more\n"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def install(project, folder, kind="standard"):
    """Build a wheel and unpack it, and give the package's folder."""
    (wheel,) = WheelBuilder(str(project)).build(directory=str(folder), versions=[kind])
    with zipfile.ZipFile(wheel) as archive:
        assert len(set(archive.namelist())) == len(archive.namelist())
        archive.extractall(folder)
    return folder / "stochrates"


@pytest.fixture
def project(tmp_path):
    """A small project with the real build, as an archive would unpack it."""
    folder = tmp_path / "project"
    for name, content in (AUDITED | {name: (ROOT / name).read_bytes() for name in COPIED}).items():
        write(folder / name, content)
    return folder


@pytest.fixture
def clean(project):
    """What the project should say of itself, once committed."""
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    digest = origin(project / PACKAGE)["digest"]
    return {"commit": commit_all(project), "modified": False, "digest": digest}


def test_the_digest_is_that_of_a_sha256sum_listing(project):
    listing = "".join(f"{hashlib.sha256(AUDITED[name]).hexdigest()}  {name}\n" for name in sorted(AUDITED))
    digest = hashlib.sha256(listing.encode()).hexdigest()
    assert origin(project / PACKAGE) == {"commit": None, "modified": None, "digest": digest}


def test_the_digest_covers_all_that_the_real_wheel_carries():
    carried = {
        file.relative_path.replace("\\", "/") for file in WheelBuilder(str(ROOT)).recurse_included_files()
    }
    assert carried - {f"{PACKAGE}/py.typed", f"{PACKAGE}/data/README.md"} == set(audited_files())


def test_windows_line_ends_change_nothing(project, clean, tmp_path):
    for name, content in AUDITED.items():
        write(project / name, content.replace(b"\n", b"\r\n"))
    assert origin(project / PACKAGE) == origin(install(project, tmp_path / "site")) == clean


def test_litter_and_a_saved_report_change_nothing(project, clean):
    for name in [
        "ledger.csv",
        "book/replication/primer/.ipynb_checkpoints/growth-checkpoint.ipynb",
        "book/replication/primer/._growth.ipynb",
        "book/replication/primer/~$printed.csv",
        "lib/stochrates/.DS_Store",
        "lib/stochrates/.ipynb_checkpoints/__init__-checkpoint.py",
        "lib/stochrates/Thumbs.db",
        "lib/stochrates/__init__.py~",
        "lib/stochrates/__pycache__/__init__.cpython-311.pyc",
        "lib/stochrates/__pycache__/_kernel.step-12.py311.nbi",
    ]:
        write(project / name)
    assert origin(project / PACKAGE) == clean


@pytest.mark.parametrize("name", [*list(AUDITED)[:-1], "lib/stochrates/new.py"])
def test_an_edit_shows_in_the_tree_and_in_its_wheel(name, project, clean, tmp_path):
    write(project / name)
    found = origin(project / PACKAGE)
    assert found["commit"] == clean["commit"] and found["modified"] and found["digest"] != clean["digest"]
    assert origin(install(project, tmp_path / "site")) == found


def test_an_edit_outside_the_digest_is_still_a_modification(project, clean):
    write(project / "README.md")
    assert origin(project / PACKAGE) == clean | {"modified": True}


def test_a_wheel_has_the_origin_of_its_tree_and_leaves_the_tree_clean(project, clean, tmp_path):
    assert origin(install(project, tmp_path / "site")) == clean
    assert git(project, "status", "--porcelain") == ""


@pytest.mark.parametrize("name", ["__init__.py", "_book/replication/primer/printed.csv", "_origin.json"])
def test_an_edit_to_an_installed_wheel_shows(name, project, clean, tmp_path):
    package = install(project, tmp_path / "site")
    write(package / name)
    assert origin(package)["modified"] is True


def test_a_wheel_built_from_an_sdist_has_the_commit(project, clean, tmp_path):
    (sdist,) = SdistBuilder(str(project)).build(directory=str(tmp_path))
    with tarfile.open(sdist) as archive:
        for member in archive:
            write(tmp_path / "sdist" / member.name.partition("/")[2], archive.extractfile(member).read())
    assert origin(install(tmp_path / "sdist", tmp_path / "site")) == clean
    write(tmp_path / "sdist" / PACKAGE / "__init__.py")
    assert origin(install(tmp_path / "sdist", tmp_path / "edited"))["modified"] is True


def test_an_editable_install_carries_no_stamp(project, clean, tmp_path):
    install(project, tmp_path / "site", "editable")
    assert list(tmp_path.rglob("_origin.json")) == []


@needs_git
def test_an_enclosing_repository_lends_no_commit(project, tmp_path):
    unknown = origin(project / PACKAGE)
    commit_all(tmp_path)
    assert origin(project / PACKAGE) == origin(install(project, tmp_path / "lib")) == unknown


@needs_git
def test_nor_does_a_repository_that_the_project_was_unpacked_into(project, tmp_path):
    write(tmp_path / "other/notes.txt")
    commit_all(tmp_path / "other")
    shutil.copytree(project, tmp_path / "other", dirs_exist_ok=True)
    assert origin(tmp_path / "other" / PACKAGE)["commit"] is None


def test_nor_does_one_that_the_environment_names(project, clean, tmp_path, monkeypatch):
    write(tmp_path / "other" / PACKAGE / "__init__.py")
    commit_all(tmp_path / "other")
    monkeypatch.setenv("GIT_DIR", str(tmp_path / "other/.git"))
    assert origin(project / PACKAGE) == clean


def test_without_git_the_commit_is_unknown(project, clean, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert origin(project / PACKAGE) == clean | {"commit": None, "modified": None}


@pytest.mark.parametrize(
    ("commit", "modified", "expected"),
    [("abc", False, "abc, unmodified"), ("abc", True, "abc, modified"), (None, None, "unknown")],
)
def test_the_words_for_an_origin(commit, modified, expected):
    line = describe_origin({"commit": commit, "modified": modified, "digest": "123"})
    assert line == f"Commit {expected}; digest 123"


def test_version(capsys):
    with pytest.raises(SystemExit) as stop:
        main(["--version"])
    assert stop.value.code == 0
    assert capsys.readouterr().out == f"stochrates {version('stochrates')}\n{describe_origin(origin())}\n"


@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_an_audit_records_the_origin(form, capsys, monkeypatch):
    known = {"commit": "abc", "modified": True, "digest": "123"}
    monkeypatch.setattr("stochrates._review.audit.origin", lambda: known)
    monkeypatch.setattr("stochrates._review.audit.execute", lambda *arguments: [])
    main(["audit", "--source", "ba2202", "--format", form])
    output = capsys.readouterr()
    if form == "json":
        assert known.items() <= json.loads(output.out)["run"].items()
    else:
        assert "\nCommit abc, modified; digest 123\n" in (output.out if form == "table" else output.err)
