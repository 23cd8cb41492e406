"""Disks that misbehave. They are imitated, since a test may run as an administrator, whom nothing is refused."""

import errno
import os
from pathlib import Path


def fill_disk(monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)


def make_read_only(monkeypatch, root):
    """No file under `root` can be made, written or locked."""
    open_file = os.open

    def guarded(path, flags, *others, **options):
        if flags & (os.O_WRONLY | os.O_RDWR) and Path(path).is_relative_to(root):
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return open_file(path, flags, *others, **options)

    monkeypatch.setattr(os, "open", guarded)


def hold_open(monkeypatch, *names):
    """Files of these names cannot be replaced, as on Windows while another program has them open."""
    replace = os.replace

    def guarded(source, target):
        if Path(target).name in names and Path(target).exists():
            raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))
        replace(source, target)

    monkeypatch.setattr(os, "replace", guarded)
