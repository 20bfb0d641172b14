"""The manual's commands run, its cases are valid, and its links lead somewhere."""

import re
import shutil
import sys

import case_reference
import pytest
import typer
from case_runs import ROOT, shell

from hxflow.workflow.case.file import read_case
from hxflow.workflow.cli import app

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"(?:^<!-- (run|file: \S+) -->\n)?^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL
)


def text_of(page):
    return page.read_text(encoding="utf-8")


def pages(holding=""):
    chosen = [page for page in PAGES if holding in text_of(page)]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


@pages("<!-- run -->\n```")
def test_marked_commands_run(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for mark, language, code in BLOCK.findall(text_of(page)):
        if mark.startswith("file: "):
            with (tmp_path / mark.removeprefix("file: ")).open("a", encoding="utf-8") as file:
                file.write(code)
        elif mark:
            program = [sys.executable] if language == "python" else ["bash", "-e"]
            done = shell(*program, "-c", code, cwd=tmp_path)
            assert done.returncode == 0, code + done.stderr


@pages("```yaml\nformat: 1")
def test_whole_cases_are_valid(page, tmp_path):
    for _, _, code in BLOCK.findall(text_of(page)):
        if code.startswith("format: 1"):
            for name in re.findall(r"[\w-]+\.(?:csv|xlsx|geo|msh)\b", code):
                (tmp_path / name).touch()
            (tmp_path / "case.yaml").write_text(code, encoding="utf-8")
            assert read_case(tmp_path / "case.yaml").case.format == 1


@pages("hxflow ")
def test_commands_and_their_flags_exist(page):
    commands = typer.main.get_command(app).commands
    for name, rest in re.findall(r"(?:^|`)hxflow (\w+)([^`\n#]*)", _code_of(page), re.MULTILINE):
        assert name in commands
        known = {flag for option in commands[name].params for flag in option.opts} | {"--help"}
        assert name == "run" or set(re.findall(r"--[\w-]+", rest)) <= known  # run has Snakemake's


def _code_of(page):
    shells = [code for _, language, code in BLOCK.findall(text_of(page)) if language == "sh"]
    return "\n".join([*shells, *re.findall(r"`[^`\n]+`", BLOCK.sub("", text_of(page)))])


@pages("](")
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^) ]+)\)", BLOCK.sub("", text_of(page))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_architecture_names_only_paths_that_exist_and_every_source_folder():
    text = BLOCK.sub("", text_of(ROOT / "docs" / "architecture.md"))
    words = {word for code in re.findall(r"`([^`\n]+)`", text) for word in code.split()}
    paths = {w for w in words if re.fullmatch(r"[\w./-]+(/[\w.-]*|\.py|\.yaml)", w)} - {".work/"}
    # A bare name is a kind's file, or a solver's subfolder.
    places = [ROOT, *ROOT.glob("workflow/kinds/*/"), *ROOT.glob("solvers/*/")]
    assert [path for path in paths if not any((place / path).exists() for place in places)] == []
    layers = ("geometry", "solvers", "postproc", "workflow")
    packages = (file.parent for layer in layers for file in ROOT.glob(f"{layer}/*/__init__.py"))
    assert [p for p in packages if f"`{p.relative_to(ROOT).as_posix()}/" not in text] == []


def test_the_architecture_lists_every_family_of_correlations():
    sources = "".join(map(text_of, ROOT.glob("solvers/**/*.py")))
    families = re.findall(r'= Registry(?:\[.*\])?\(\s*"(\w+)"', sources)
    text = text_of(ROOT / "docs" / "architecture.md")
    assert "plate" in families
    assert [family for family in families if f"`{family}`" not in text] == []


def test_the_readme_lists_every_page():
    assert [p.name for p in PAGES[1:] if f"(docs/{p.name})" not in text_of(PAGES[0])] == []


def test_the_case_reference_is_that_of_the_schemas():
    stale = [
        path.name for path, text in case_reference.generated().items() if text_of(path) != text
    ]
    assert not stale, "run `make reference`"
