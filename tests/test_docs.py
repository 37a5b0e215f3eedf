"""The examples in the docs run as printed, and the pages name only what exists."""

import functools
import gzip
import json
import re
import runpy
import shutil
import subprocess

import pytest

import stormtail
from stormtail_service.client import Client
from tests.manuals import ROOT, blocks, run, run_shell

PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted(ROOT.glob("docs/**/*.md"))]
SERIES = [ROOT / "examples/waves.csv.gz", ROOT / "examples/water_level.csv.gz"]


def run_python(page, folder, url, monkeypatch):
    """In this process, which has paid for the imports already. Returns the page's variables."""
    (folder / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(folder)
    monkeypatch.setenv("STORMTAIL_URL", url)
    variables = {}
    for block in blocks(page, "python"):
        exec(block, variables)
    return variables


@pytest.fixture(scope="module")
def method_example(api):
    """Runs a method page's request once, after those that make the ids which it names."""
    ids = {
        "SERIES": lambda: Client(str(api.base_url)).upload(SERIES)["id"],
        "SITES": lambda: api.example()["dataset"],
        "PEAKS": lambda: job_of("storm-peaks", 0)["result"]["dataset"],
        "HIGH_WATERS": lambda: job_of("still-water-levels", 0)["result"]["dataset"],
        "FIT": lambda: job_of("sce", 0)["id"],
    }
    id_of = functools.cache(lambda name: ids[name]())

    @functools.cache
    def job_of(page, number):
        route, body = blocks(f"docs/methods/{page}.md", "http")[number].split("\n", 1)
        request = json.loads(re.sub(r'"([A-Z_]+)"', lambda name: f'"{id_of(name[1])}"', body))
        return api.run(route.removeprefix("POST /v1/"), **request)

    return lambda page: [job_of(page.stem, n) for n in range(len(blocks(page, "http")))]


def values_at(document, path):
    """What a path such as `columns.*.return_levels[].predictive` leads to."""
    found = [document]
    for key in path.replace("[]", ".[]").split("."):
        if key in ("*", "[]"):
            found = [item for each in found for item in (each.values() if key == "*" else each)]
        else:
            found = [each[key] for each in found if key in each]
    return found


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/methods/*.md")), ids=lambda page: page.stem)
def test_a_method_page_s_example_gives_the_fields_that_it_names(page, method_example):
    jobs = method_example(page)
    example = page.read_text("utf-8").split("## Example")[1].split("## Method")[0]
    for path in re.findall(r"`([\w.*]+(?:\[\]|\.value)[\w.*\[\]]*)`", example):
        found = [value for job in jobs for value in values_at(job["result"], path)]
        assert found, path
        assert None not in found, path
    assert not jobs[-1]["result"]["summary"].startswith("Do not design")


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


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere_and_every_picture_and_page_is_linked():
    broken, linked = [], set()
    for page in PAGES:
        text = page.read_text("utf-8")
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text):
            target = (page.parent / path).resolve() if path else page
            linked.add(target)
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.relative_to(ROOT)}: {path}#{anchor}")
    assert broken == []
    files = [*ROOT.glob("docs/**/*.md"), *ROOT.glob("docs/images/*.png")]
    assert [file.name for file in files if file.resolve() not in linked] == []


def test_every_warning_code_on_a_page_is_in_the_source():
    files = [*ROOT.glob("core/**/*.py"), *ROOT.glob("service/**/*.py")]
    source = "".join(file.read_text("utf-8") for file in files)
    pages = "".join(page.read_text("utf-8") for page in PAGES)
    tables = re.findall(r"^\| Warning \|.*?\n\n", pages, re.M | re.S)
    cells = re.findall(r"^\|([^|]+)", "".join(tables), re.M)
    codes = set(re.findall(r"`(\w+)`", "".join(cells)))
    assert "prior_conflict" in codes
    assert [code for code in codes if f'"{code}"' not in source] == []


def test_every_calibration_study_is_on_its_page():
    page = (ROOT / "docs/calibration.md").read_text("utf-8")
    studies = [file.stem for file in ROOT.glob("benchmarks/calibration/[!_]*.py")]
    assert [name for name in studies if not re.search(rf"`(\S+ \S+ ARGS=)?{name}`", page)] == []


def test_the_example_data_are_what_their_script_makes():
    for name, text in runpy.run_path(str(ROOT / "examples/make_data.py"))["files"]().items():
        stored = (ROOT / "examples" / name).read_bytes()
        same = (gzip.decompress(stored) if name.endswith(".gz") else stored) == text.encode()
        assert same, name
