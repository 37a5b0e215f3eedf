"""The examples in the docs run as printed, and the pages name only what exists."""

import gzip
import re
import runpy
import shutil
import subprocess

import pytest

import stormtail
from stormtail_service.client import Client
from tests.manuals import ROOT, blocks, run, run_shell

PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def run_python(page, folder, url, monkeypatch):
    """In this process, which has paid for the imports already. Returns the page's variables."""
    (folder / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(folder)
    monkeypatch.setenv("STORMTAIL_URL", url)
    variables = {}
    for block in blocks(page, "python"):
        exec(block, variables)
    return variables


def test_the_client_page_in_python(server, tmp_path, monkeypatch, capsys):
    page = run_python("docs/client.md", tmp_path, server.url, monkeypatch)
    level = page["levels"]["result"]["columns"]["hs"]["return_levels"][0]["level"]
    assert level["lower"] < 4 + 7.6 < level["upper"], "4 + log(20 × 100)"
    assert "unknown_column" in capsys.readouterr().out
    assert (tmp_path / "return_levels.png").read_bytes().startswith(b"\x89PNG")


def test_the_client_page_in_the_shell(server, tmp_path):
    printed = run_shell("\n".join(blocks("docs/client.md", "sh")), tmp_path, server.url)
    assert "100-year level of 's1'" in printed
    assert "Margins" in (tmp_path / "margins.html").read_text("utf-8")


def test_the_client_page_in_r(server, tmp_path):
    probe = ["Rscript", "-e", "library(httr2); library(jsonlite)"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        pytest.skip("R with httr2 and jsonlite is not installed")
    printed = run(["Rscript"], "\n".join(blocks("docs/client.md", "r")), tmp_path, server.url)
    assert "100-year level of 's1'" in printed
    assert "level_upper" in printed


def test_the_matlab_example_under_octave(server, tmp_path):
    if not shutil.which("octave-cli"):
        pytest.skip("Octave is not installed")
    # While nargin parses the file, an operator that MATLAB lacks is an error.
    code = """
        addpath examples
        warning('error', 'Octave:language-extension'); nargin('return_levels');
        warning('off', 'Octave:language-extension'); disp(return_levels().id)
    """
    printed = run(["octave-cli", "--norc", "--no-history"], code, tmp_path, server.url)

    job = Client(server.url).job(printed.split()[-1])
    level = job["result"]["columns"]["s1"]["return_levels"][0]
    assert f"Design to {level['predictive']:.2f} m." in printed
    assert "Margins" in (tmp_path / "report.html").read_text("utf-8")


def test_the_library_page(tmp_path, monkeypatch, capsys):
    page = run_python("docs/library.md", tmp_path, "", monkeypatch)
    assert page["found"].pairs[0].verdict.class_ == "asymptotic_independence"
    assert page["references"]
    assert "unknown_column" in capsys.readouterr().out


def test_every_public_name_is_on_its_page():
    library, client = (
        (ROOT / f"docs/{name}.md").read_text("utf-8") for name in ("library", "client")
    )
    assert [name for name in stormtail.__all__ if not re.search(rf"\b{name}\b", library)] == []
    methods = [name for name in vars(Client) if not name.startswith("_")]
    assert [name for name in methods if f"`{name}(" not in client] == []


def test_links_lead_somewhere():
    broken = [
        f"{page.relative_to(ROOT)}: {target}"
        for page in PAGES
        for target in re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text("utf-8"))
        if not (page.parent / target).exists()
    ]
    assert broken == []


def test_the_example_data_are_what_their_script_makes():
    for name, text in runpy.run_path(str(ROOT / "examples/make_data.py"))["files"]().items():
        stored = (ROOT / "examples" / name).read_bytes()
        same = (gzip.decompress(stored) if name.endswith(".gz") else stored) == text.encode()
        assert same, name
