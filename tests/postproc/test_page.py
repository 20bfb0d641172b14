import gzip
import json
import shutil

import numpy as np
from exact_runs import poiseuille, uniform_on_tetrahedra

from hxflow.postproc.fields.patch_groups import grouped
from hxflow.postproc.fields.rows import standard_rows
from hxflow.postproc.report import viewer
from hxflow.postproc.report.content import Check, Picture, Report, Section, Text, merged
from hxflow.postproc.report.overview import overview
from hxflow.postproc.report.page import write_report


def test_parts_join_in_order_and_by_section():
    first = Report("A", checks=[Check("t", "good", "f")], sections=[Section("s", [Text("1")])])
    second = Report("B", checks=first.checks, sections=[Section("s", [Text("2")])])
    both = [Section("s", [Text("1"), Text("2")])]
    assert merged([first, second]) == Report("A", headlines=[], checks=first.checks, sections=both)


def test_a_saved_part_finds_its_pictures_after_its_folder_has_moved(tmp_path):
    picture = Picture(tmp_path / "old" / "figures" / "a.svg", "caption")
    Report(sections=[Section("s", [picture])]).save(tmp_path / "old" / "part.json")
    shutil.move(tmp_path / "old", tmp_path / "new")
    (block,) = Report.load(tmp_path / "new" / "part.json").sections[0].blocks
    assert block == Picture(tmp_path / "new" / "figures" / "a.svg", "caption")


def test_a_file_name_that_is_not_utf8_can_be_a_title(tmp_path):
    write_report(Report("kotel\udce9"), tmp_path / "report.html")
    assert "<h1>kotel?</h1>" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_answer_has_the_exact_flow_loss_and_heat(tmp_path):
    run = poiseuille()
    assert overview(standard_rows(run), [run], tmp_path).answer == (
        "The flow is 600 ml/min, with a pressure drop of 0.600 Pa. "
        "The fluid gains 8.00 W at the walls, and it leaves at 27.1 °C."
    )


def test_the_split_between_outlets_is_told_and_plotted(tmp_path):
    run = uniform_on_tetrahedra(np.array([1.0, 0.0, 0.0]))
    report = overview(standard_rows(run), [run], tmp_path)
    assert "100 % (xmax)" in report.answer
    assert (tmp_path / "split.svg").exists()


def test_many_numbered_boundaries_are_one_group():
    names = ["inlet", *(f"end_{i}" for i in range(1, 15)), "wall1", "wall2"]
    assert list(grouped(names)) == ["inlet", "end_1 to end_14", "wall1", "wall2"]


def test_a_large_surface_is_simplified_for_the_browser(tmp_path, monkeypatch):
    monkeypatch.setattr(viewer, "MOST_FACES", 500)
    block = viewer.write_viewer(poiseuille(40, 8, 12).mesh, tmp_path / "mesh.gz", "")
    data = gzip.decompress(block.path.read_bytes())
    header = json.loads(data[4 : 4 + int.from_bytes(data[:4], "little")])
    assert 200 < header["faces"] <= 500
    assert "simplified" in block.caption
