"""Output files appear whole or not at all."""

import os

import pytest

from sovdebt_petsc.errors import InputError
from sovdebt_petsc.files import atomic_path, require_writable, write_text


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    target = tmp_path / "result"
    write_text(target, "old")
    with pytest.raises(KeyboardInterrupt), atomic_path(target) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("result", "old")]


def test_a_replaced_file_keeps_its_links_and_permissions(tmp_path):
    target, link = tmp_path / "result", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    write_text(link, "né")
    assert (target.read_bytes(), target.stat().st_mode & 0o777, link.is_symlink()) == ("né".encode(), 0o640, True)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("", "names a folder"),
        ("new/", "names a folder"),
        ("absent/x.h5", "there is no folder"),
        ("pipe", "not a regular file"),
        pytest.param("x" * 300, "too long", id="long"),
    ],
)
def test_an_unwritable_path_is_named_and_left_alone(tmp_path, name, message):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match=message):
        require_writable(f"{tmp_path}/{name}")
    assert os.listdir(tmp_path) == ["pipe"]
