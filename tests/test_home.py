"""A home that is absent or read-only costs nothing but a temporary cache."""

import os
import tempfile
from pathlib import Path
from unittest import mock

import pytest

from hxflow.home import private_folder, provide_caches


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    """The lasting private folder, in an environment that names no cache."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with mock.patch.dict(os.environ, HOME=str(tmp_path / "home")):
        for name in ("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "MPLCONFIGDIR"):
            os.environ.pop(name, None)
        yield tmp_path / f"hxflow-cache-{os.getuid()}"


def test_a_usable_home_is_used(temporary):
    Path.home().mkdir()
    before = dict(os.environ)
    provide_caches()
    assert dict(os.environ) == before and not temporary.exists()


@pytest.mark.parametrize("home", ["absent", "a file", "read-only"])
def test_any_other_home_gives_a_private_cache(temporary, monkeypatch, home):
    if home == "a file":
        Path.home().touch()
    if home == "read-only":  # which permissions alone would not make it, for root
        Path.home().mkdir()
        access = os.access
        monkeypatch.setattr(os, "access", lambda p, mode: not mode & os.W_OK and access(p, mode))
    provide_caches()
    assert os.environ["XDG_CACHE_HOME"] == str(temporary)
    assert os.environ["MPLCONFIGDIR"] == str(temporary / "matplotlib")
    assert temporary.stat().st_mode & 0o777 == 0o700


@pytest.mark.parametrize("fault", ["a link", "open to all", "another user's"])
def test_a_folder_that_others_could_have_filled_is_not_used(temporary, monkeypatch, fault):
    if fault == "another user's":
        other = os.getuid() + 1
        monkeypatch.setattr(os, "getuid", lambda: other)
        temporary = temporary.with_name(f"hxflow-cache-{os.getuid()}")
    if fault == "a link":
        temporary.symlink_to(temporary.parent)
    else:
        temporary.mkdir()
        temporary.chmod(0o777 if fault == "open to all" else 0o700)
    os.environ["XDG_CACHE_HOME"] = str(temporary)  # as a job on another machine inherits it
    provide_caches()
    assert os.environ["XDG_CACHE_HOME"] != str(temporary)
    assert private_folder().stat().st_mode & 0o777 == 0o700
