"""A case's report and tables take the place of the earlier ones together.

hxflow lists what it published, with checksums. Only a file that is still as it was written for the
same case is ever replaced or removed, so the user's own files are safe in a results folder.
"""

import os
import shutil
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from hxflow.errors import InputError
from hxflow.workflow.jobs import layout
from hxflow.workflow.jobs.earlier import set_aside, set_aside_changed
from hxflow.workflow.jobs.records import checksum
from hxflow.workflow.output.listing import Listing, Origin


def require_writable(folder: Path) -> None:
    nearest = next(place for place in (folder, *folder.parents) if place.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest} is a file, so the results cannot go in {folder}.")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"You may not write in {nearest}. Choose another folder with --out.")


def require_free(folder: Path, origin: Origin, names: Collection[str]) -> None:
    """Refuse, before any work, to publish `names` over another case's results or a user's files."""
    taken = set(names)
    for place in (layout.PUBLISHED, layout.PUBLISHED_MESH):
        listing = Listing.load(folder, place)
        taken &= set(listing.users_own(folder, names))
        other = listing.origin
        if (
            other
            and not origin.is_same_case(other)
            and os.path.lexists(other.path)
            and any((folder / name).exists() for name in listing.files)
        ):
            raise InputError(
                f"{folder} holds the results of another case, {other.path}. Choose another folder "
                "with --out, or move that folder away."
            )
    if taken:
        raise InputError(
            f"{folder} already has {', '.join(sorted(taken))}, which hxflow did not write and "
            f"will not replace. Move {'them' if len(taken) > 1 else 'it'}, or choose another "
            "folder with --out."
        )


@contextmanager
def drafted(folder: Path) -> Iterator[Path]:
    """An empty folder in which to write all that is to be published."""
    draft = folder / layout.DRAFT
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(parents=True)
    try:
        yield draft
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def publish(
    draft: Path,
    folder: Path,
    origin: Origin,
    inputs: Collection[Path] = (),
    *,
    meshes: Sequence[str] | None = None,
) -> list[str]:
    """Move the draft's files into `folder`, and remove those that only an earlier report had.

    `inputs` are the files that the case reads. With `meshes`, the draft is the page that shows
    them, which has a list of its own. Returns what the user must be told.
    """
    place = layout.PUBLISHED if meshes is None else layout.PUBLISHED_MESH
    last = Listing.load(folder, place)
    files = (file for file in draft.rglob("*") if file.is_file())
    made = {file.relative_to(draft).as_posix(): checksum(file) for file in files}
    names = (n for n in {*last.files, *last.older, *made} if os.path.lexists(folder / n))
    present = {name: _checksum(folder / name) for name in names}
    intact = {name: known for name, known in present.items() if last.is_intact(name, known)}
    read = {name for name in present if (folder / name).resolve() in inputs}
    withheld = sorted(made.keys() & {*last.users_own(folder, made), *(read - intact.keys())})
    made = {name: known for name, known in made.items() if name not in withheld}
    in_the_way = {name for name in present if name in made and present[name] != made[name]}
    stale = (last.files if last.guessed else intact).keys() - made.keys() - read

    told = [_not_written(name, is_read=name in read) for name in withheld]
    if last.origin and origin.is_same_case(last.origin):
        told += set_aside_changed(folder, in_the_way - intact.keys())
        if not origin.is_in_place_of(last.origin) and os.path.lexists(last.origin.path):
            origin = last.origin  # a copy of a case does not take its results over
    elif in_the_way or stale:
        whose = last.origin.path if last.origin else "a run that hxflow cannot trace to this case"
        kept = set_aside(folder, (present.keys() & made.keys()) | stale)
        told.append(f"The folder held the results of {whose}. They are now in {kept}.")

    # With both lists on disk, a kill between two files leaves none that seems to be the user's.
    listing = Listing(made, intact, withheld, origin, meshes or ())
    listing.save(folder / place)
    for name in stale:
        (folder / name).unlink(missing_ok=True)
    for name in made:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (draft / name).replace(folder / name)
    still_read = {name: intact[name] for name in (intact.keys() & read) - made.keys()}
    replace(listing, older=still_read).save(folder / place)
    return told


def is_whole(folder: Path) -> bool:
    """Whether all that was last published is as it was, and nothing withheld can now be written."""
    listing = Listing.load(folder, layout.PUBLISHED)
    return (
        bool(listing.files)
        and all(_checksum(folder / name) == known != "" for name, known in listing.files.items())
        and all(os.path.lexists(folder / name) for name in listing.withheld)
    )


def has_stale_mesh_page(folder: Path, origin: Origin, meshes: Collection[str]) -> bool:
    """Whether `hxflow mesh` showed other meshes than these, for a case that has since changed."""
    page = Listing.load(folder, layout.PUBLISHED_MESH)
    if page.origin is None:
        return bool(page.files)
    return page.origin.content != origin.content and not set(page.meshes) <= set(meshes)


def withdraw_mesh_page(folder: Path) -> list[str]:
    """Returns what the user must be told."""
    page, name = Listing.load(folder, layout.PUBLISHED_MESH), layout.MESH_REPORT
    told = []
    if page.is_intact(name, _checksum(folder / name)):
        (folder / name).unlink()
    elif os.path.lexists(folder / name):
        told = [f"{name} may show an earlier mesh, and is now in {set_aside(folder, [name])}."]
    (folder / layout.PUBLISHED_MESH).unlink(missing_ok=True)
    return told


def _not_written(name: str, *, is_read: bool) -> str:
    cause = "the case reads a file" if is_read else "there is a file of your own"
    return f"{name} was not written, since {cause} of that name in its folder. Move that one."


def _checksum(file: Path) -> str:
    """Empty for a link or a folder, which hxflow never publishes."""
    return checksum(file) if file.is_file() and not file.is_symlink() else ""
