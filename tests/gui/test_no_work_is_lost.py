"""Random days at the window. No work may be dropped unless the user agreed to drop it.

A `Day` takes actions in a seeded random order, answers every dialog at random, and keeps its own
account of where work is: in the window, in a file, or in an autosave. Each action is checked
against that account. Set SWARMTRACK_DAYS=20 to try twenty seeds.
"""

import csv
import os
import random
from itertools import takewhile
from typing import NamedTuple

import pytest

import clips
from projects import state_of
from tracker.gui.video.files import orphans
from tracker.project import edits
from tracker.project.files.storage import load_project, save_project
from tracker.project.planning import plan_all
from tracker.running.legs import frames_of, passes_of

# Day 11 meets the questions about a changed file and about replacing an export.
SEEDS = range(int(os.environ.get("SWARMTRACK_DAYS", "0"))) or [11]
FRAMES = 8
HELD_AT = 4  # the frame before which an unfinished run waits
ACTIONS = {  # and how often a day takes each
    "open_video": 2,
    "open_project": 6,
    "close": 2,
    "kill": 2,
    "answer_recovery": 3,
    "draw_box": 5,
    "add_target": 4,
    "calibrate": 4,
    "draw_zone": 2,
    "hide_target": 2,
    "set_time_zero": 1,
    "track": 3,
    "start_tracking": 5,
    "undo": 5,
    "redo": 3,
    "save": 6,
    "export": 4,
    "save_from_elsewhere": 2,
}
NEED_A_PROJECT = ACTIONS.keys() - {
    "open_video",
    "open_project",
    "kill",
    "answer_recovery",
    "save_from_elsewhere",
}


class Orphan(NamedTuple):
    work: tuple
    parent: bytes | None


class Day:
    def __init__(self, user, gate, video, folder, seed):
        self.user = user
        self.gate = gate
        self.video = video
        self.folder = folder
        self.random = random.Random(seed)
        self.diary = []
        self.orphans = []  # what kills have left to be recovered, oldest first
        self.safe = None  # the work as it was last opened or saved
        self.parent = None  # the file's bytes, which the work in the window has grown from
        self.to_open = None
        self.discarded = False  # by the user, during the present action
        self.may_replace = set()  # the files that the user agreed to replace, likewise
        user.answer = self.answer

    def live(self):
        actions = [name for name, count in ACTIONS.items() for _ in range(count)]
        self.random.shuffle(actions)
        for name in actions:
            if name in NEED_A_PROJECT and self.user.view is None:
                self.take(self.random.choice(["open_video", "open_project"]))
            self.take(name)

    def take(self, name):
        user = self.user
        self.diary.append(name)
        self.discarded = False
        self.may_replace = set()
        view = user.view
        work = self.work()
        files = self.files()
        own_file = view and user.session.project_file
        if own_file and files.get(own_file) == self.parent:
            self.may_replace.add(own_file)  # the window has seen all that it holds

        getattr(self, name)()
        user.settle()

        for path, data in files.items():
            assert path.read_bytes() == data or path in self.may_replace, f"{path} was replaced"
        if view and user.view is not view and not self.discarded:
            orphaned = [orphan.work for orphan in self.orphans]
            assert work in [self.safe, *self.saved_work(), *orphaned], "Work was dropped"
        if user.view and user.view is not view:
            self.check_what_was_opened(name)
        elif name == "save":
            self.check_what_was_saved(files)
        self.check_the_title()
        assert len(orphans.find_orphans()) == len(self.orphans)
        assert ("unsaved work on" in user.message) == bool(self.orphans)

    # The account

    def work(self):
        return self.user.view and state_of(self.user.session.snapshot())

    def files(self):
        return {path: path.read_bytes() for path in sorted(self.folder.iterdir())}

    def projects(self):
        return sorted(self.folder.glob("*.swarmtrack"))

    def saved_work(self):
        return [state_of(load_project(path)) for path in self.projects()]

    def check_what_was_opened(self, action):
        path = self.user.session.project_file
        if action == "answer_recovery":
            orphan = self.orphans.pop()
            assert self.work() == orphan.work
            self.safe = None
            self.parent = orphan.parent
            return
        self.safe = self.work()
        self.parent = path and path.read_bytes()
        if path:
            assert self.work() == state_of(load_project(path)), "An old version is on show"

    def check_what_was_saved(self, files_before):
        path = self.user.session.project_file
        if "Saved" in self.user.message:
            assert self.work() == state_of(load_project(path))
            self.parent = path.read_bytes()
            self.safe = self.work()
        else:
            assert self.files() == files_before

    def check_the_title(self):
        """A window that shows no dot will close without asking."""
        if self.user.view and "•" not in self.user.window.windowTitle():
            path = self.user.session.project_file
            if path is None:
                assert self.work() == self.safe
            elif path.read_bytes() == self.parent:
                assert self.work() == state_of(load_project(path))

    def answer(self, parent, question, *options):
        reply = self.reply_to(question, options)
        self.diary.append(f"  {question!r}: {reply}")
        return reply

    def reply_to(self, question, options):
        if question == "Open":
            return self.to_open
        if self.random.random() < 0.15:
            return None  # Cancel
        if question in ("Project", "CSV", "OTB boxes"):
            _, (suffix,) = options
            path = self.folder / f"{self.random.choice('ab')}{suffix}"
            self.may_replace.add(path)  # the real dialog asks about this name
            return path
        reply = self.random.choice(options)
        self.discarded |= reply == "Discard"
        if reply == "Replace":
            self.may_replace |= {path for path in self.folder.iterdir() if path.name in question}
        return reply

    # The actions

    def open_video(self):
        self.to_open = self.video
        self.user.press("Ctrl+O")

    def open_project(self):
        own_file = self.user.view and self.user.session.project_file
        self.to_open = own_file or self.random.choice(self.projects() or [self.video])
        if self.random.random() < 0.3:
            self.to_open = self.random.choice(self.projects() or [self.video])
        self.user.press("Ctrl+O")

    def close(self):
        self.user.press("Ctrl+W")

    def kill(self):
        if self.user.view and "•" in self.user.window.windowTitle():
            self.orphans.append(Orphan(self.work(), self.parent))
        self.user.survive_a_kill()

    def answer_recovery(self):
        if not self.orphans:
            return
        choice = self.random.choice(["Recover", "Recover", "Discard"])
        self.user.choose(choice)
        if choice == "Discard":
            self.orphans.pop()

    def draw_box(self):
        frame = self.random.randrange(HELD_AT - 1)
        self.user.scrub(frame)
        self.user.draw(clips.true_box(frame) + self.random.uniform(-8, 8))

    def add_target(self):
        self.user.press("Ctrl+N")
        self.draw_box()

    def calibrate(self):
        self.user.press("U")
        point = (self.random.uniform(150, 230), self.random.uniform(110, 150))
        self.user.drag(point, point)

    def draw_zone(self):
        self.user.press("Z")
        self.user.drag((5, 5), (self.random.uniform(15, 25), 150))

    def hide_target(self):
        sidebar = self.user.view.sidebar
        self.user.open_tab(sidebar.tabBar(), "Track")
        self.user.click_cell(sidebar.targets.table, 0, "hidden")

    def set_time_zero(self):
        self.user.scrub(self.random.randrange(FRAMES))
        self.user.pick(self.user.menu("Edit"), "Time zero")

    def track(self):
        self.press_track()
        self.gate.finish()

    def start_tracking(self):
        self.gate.move_to(HELD_AT)
        self.press_track()
        # Every day with one seed must be the same day, so wait for all that the gate lets through.
        passes = passes_of(plan_all(self.user.session.project))
        visits = [
            frame for legs in passes for frame in frames_of(legs)[:: -1 if legs[0].backwards else 1]
        ]
        let_through = len(list(takewhile(lambda frame: frame < HELD_AT, visits)))
        self.user.until(lambda: self.user.view.tracking.done == let_through)

    def press_track(self):
        if not self.user.session.target.keyframes:
            self.draw_box()
        self.user.press("T")
        assert self.user.view.tracking.running

    def undo(self):
        """Whatever Undo takes away, Redo brings back."""
        work = self.work()
        self.user.press("Ctrl+Z")
        if self.work() != work:
            self.user.press("Ctrl+Y")
            assert self.work() == work
            self.user.press("Ctrl+Z")

    def redo(self):
        self.user.press("Ctrl+Y")

    def save(self):
        self.user.window.video.banner.hide()
        self.user.press(self.random.choice(["Ctrl+S", "Ctrl+S", "Ctrl+Shift+S"]))

    def export(self):
        user = self.user
        targets = user.session.project.targets
        user.window.video.banner.hide()
        entry = self.random.choice(["CSV", "OTB", "OTB"])
        user.pick(user.view.exports, entry)
        user.settle()
        if entry == "CSV" and "Wrote" in user.message:
            (path,) = (each for each in self.may_replace if each.suffix == ".csv")
            rows = csv.DictReader(path.read_text().splitlines())
            exported = {(row["target"], int(row["frame"])) for row in rows}
            assert {(each.name, frame) for each in targets for frame in each.keyframes} <= exported

    def save_from_elsewhere(self):
        """As another window, or the command line, would."""
        for path in self.projects():
            project = load_project(path)
            edits.add_target(project)
            save_project(project, path)
            self.may_replace.add(path)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_work_is_dropped_without_the_users_agreement(quick, gate, tmp_path, seed):
    video = clips.encode(tmp_path / "clip.mp4", [clips.scene(frame) for frame in range(FRAMES)])
    folder = tmp_path / "work"
    folder.mkdir()
    for stem in "ab":  # names that an OTB export of several tracks makes up
        (folder / f"{stem}.1-target-1.camshift.txt").write_text("An earlier export")
    day = Day(quick, gate, video, folder, seed)
    try:
        day.live()
    finally:
        print("\n".join(day.diary))  # pytest shows it if the test fails
