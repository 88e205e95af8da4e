"""Whatever a user does, in whatever order, can be undone, redone, saved and opened again."""

from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from projects import add_track, made_up, overwrite, state_of
from tracker import InputError
from tracker.measurement import edits as measuring
from tracker.project import edits
from tracker.project.files.storage import load_project, save_project
from tracker.project.history import Change
from tracker.project.origin import Origin
from tracker.project.swapping import swap_targets
from tracker.project.trajectory import EMPTY_ROW, Trajectory
from tracker.tracking.boxes import Box

FRAMES = 12
FRAME = st.integers(0, FRAMES - 1)
TARGET = st.integers(0, 2)  # a place among the targets


class Editing(RuleBasedStateMachine):
    """One target leaves the frame, and the other shrinks to a speck: neither makes a keyframe."""

    def __init__(self):
        super().__init__()
        self.project = made_up([(600 + 6 * frame, 0, 9, 9) for frame in range(FRAMES)])
        add_track(self.project, "speck", [(9, 9, 7 / frame, 9) for frame in range(1, FRAMES + 1)])
        self.project.origins += [Origin(settings={"seed": seed}) for seed in range(3)]
        overwrite(self.project.trajectories[2, "pf-de"], range(4, 8), origin=2)
        self.done = []  # each change, with the state before it
        self.folder = TemporaryDirectory()

    def teardown(self):
        self.folder.cleanup()

    def edit(self, change, *arguments, **values):
        before = self.project.copy()
        with suppress(InputError):
            change(self.project, *arguments, **values)
        self.done.append((Change.between(before, self.project), state_of(before)))

    def id_at(self, place):
        return self.project.targets[place % len(self.project.targets)].id

    @rule(change=st.sampled_from([edits.add_target, edits.remove_results]))
    def add_a_target_or_drop_the_results(self, change):
        self.edit(change)

    @precondition(lambda self: len(self.project.targets) > 2)
    @rule(place=TARGET)
    def remove_a_target(self, place):
        self.edit(edits.remove_target, self.id_at(place))

    @rule(place=TARGET, frame=FRAME, left=st.integers(-30, 660))
    def draw(self, place, frame, left):
        self.edit(edits.set_keyframe, self.id_at(place), frame, Box(left, 3, 20, 20))

    @rule(place=TARGET, frame=FRAME)
    def delete_a_keyframe(self, place, frame):
        self.edit(edits.remove_keyframe, self.id_at(place), frame)

    @rule(place=TARGET, frame=FRAME, kind=st.sampled_from(["absent", "interpolated"]))
    def mark(self, place, frame, kind):
        self.edit(edits.mark, self.id_at(place), frame, frame + 2, kind)

    @rule(place=TARGET, frame=FRAME)
    def unmark(self, place, frame):
        self.edit(edits.unmark, self.id_at(place), frame, frame + 2)

    @rule(place=TARGET, frame=FRAME)
    def swap(self, place, frame):
        boxes_drawn = sum(len(target.keyframes) for target in self.project.targets)
        self.edit(swap_targets, self.id_at(place), self.id_at(place + 1), frame)
        assert sum(len(target.keyframes) for target in self.project.targets) == boxes_drawn

    @rule(place=TARGET)
    def measure_a_distance(self, place):
        self.edit(measuring.add_gauge, self.id_at(place), self.id_at(place + 1))

    @rule(first=FRAME, length=st.integers(0, 99))
    def choose_a_range(self, first, length):
        setup = self.project.setup.changed(range=(first, first + length))
        self.edit(lambda project: setattr(project, "setup", setup))

    @precondition(lambda self: self.done)
    @rule(redo=st.booleans())
    def undo(self, redo):
        change, before = self.done[-1]
        after = state_of(self.project)
        change.undo.apply(self.project)
        assert state_of(self.project) == before
        if redo:
            change.redo.apply(self.project)
            assert state_of(self.project) == after
        else:
            self.done.pop()

    @invariant()
    def it_opens_as_it_was_saved(self):
        path = Path(self.folder.name) / "a.swarmtrack"
        save_project(self.project, path)
        assert state_of(load_project(path)) == state_of(self.project)


class Rows(RuleBasedStateMachine):
    """A sparse trajectory against a plain array with a row for every frame."""

    def __init__(self):
        super().__init__()
        self.sparse = Trajectory(FRAMES)
        self.plain = np.full(FRAMES, EMPTY_ROW)
        self.copies = []

    @rule(frames=st.lists(FRAME, unique=True), status=st.integers(-1, 3), singly=st.booleans())
    def put(self, frames, status, singly):
        rows = np.full(len(frames), EMPTY_ROW)
        if status >= 0:
            rows["status"], rows["ms"] = status, frames
        self.plain[frames] = rows
        if singly:
            for frame, row in zip(frames, rows, strict=True):
                self.sparse.put_row(frame, row)
        else:
            self.sparse.put(frames, rows)

    @rule(first=FRAME, last=FRAME)
    def clear(self, first, last):
        assert (
            self.sparse.has_any(first, last) == (self.plain["status"][first : last + 1] >= 0).any()
        )
        self.sparse.clear(first, last)
        self.plain[first : last + 1] = EMPTY_ROW

    @rule()
    def copy(self):
        self.copies.append((self.sparse.copy(), self.plain.tobytes()))

    @invariant()
    def each_row_agrees(self):
        assert b"".join(self.sparse.row(n).tobytes() for n in range(FRAMES)) == self.plain.tobytes()

    def teardown(self):
        for trajectory, expected in [*self.copies, (self.sparse, self.plain.tobytes())]:
            assert trajectory.rows.tobytes() == expected
            assert trajectory.rows_at(np.arange(FRAMES)).tobytes() == expected
            assert (trajectory.held["status"] >= 0).all()


TestEditing = Editing.TestCase
TestRows = Rows.TestCase
TestEditing.settings = TestRows.settings = settings(max_examples=25, stateful_step_count=12)
