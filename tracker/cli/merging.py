"""`--merge`."""

import csv
from contextlib import suppress

from tracker.base.errors import InputError
from tracker.cli.keyframes import target_named
from tracker.cli.output_flags import OutputFlags
from tracker.project.merging import merge_targets
from tracker.project.project import Project

NOT_YET_TRACKED = (
    "--merge is for targets that are already tracked; run this with --save and without --merge, "
    "and then merge them with `swarmtrack export`."
)


def merge(flags: OutputFlags, project: Project) -> set[int]:
    """Returns the ids that it was given. Their names and numbers are those before any merge."""
    groups = [_ids(project, text) for text in flags.merge or []]
    names = [*(flags.keep or []), *(flags.crop_target or [])]
    meant = {name: target_named(project, name) for name in names}
    becomes = {target.id: target.id for target in project.targets}
    for group in groups:
        ids = list(dict.fromkeys(becomes[each] for each in group))
        merge_targets(project, ids)
        becomes = {old: ids[0] if new in ids else new for old, new in becomes.items()}
    for name, old in meant.items():  # a number that has moved up would bare a stranger
        with suppress(InputError):
            if target_named(project, name) == becomes[old]:
                continue
        new_name = project.target(becomes[old]).name
        raise InputError(f"After --merge, {name!r} is known as {new_name!r}; give that name.")
    return {each for group in groups for each in group}


def _ids(project: Project, text: str) -> list[int]:
    """A name with a comma in it goes in double quotes."""
    words = next(csv.reader(text.splitlines()[:1], skipinitialspace=True), [])
    ids = [target_named(project, word) for word in words]
    if len(set(ids)) < 2:
        raise InputError(f"{text!r} is not two or more targets; write it as --merge A,B.")
    return ids
