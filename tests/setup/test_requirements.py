import runpy
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.browser.server import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def pins(name):
    return [Requirement(line) for line in (ROOT / name).read_text(encoding="utf-8").splitlines()]


def test_requirements_are_pinned_from_the_lock():
    locked = {(pin.name, str(pin.specifier)) for pin in pins("packaging/requirements.lock")}
    assert {(pin.name, str(pin.specifier)) for pin in pins("requirements.txt")} <= locked
    assert all(version.startswith("==") for _, version in locked)


@pytest.mark.parametrize(
    ("file", "wanted"),
    [
        ("requirements.txt", PROJECT["dependencies"]),
        (
            "packaging/requirements.lock",
            [name for extra in PROJECT["optional-dependencies"].values() for name in extra],
        ),
    ],
)
def test_the_pins_meet_the_projects_needs(file, wanted):
    for need in map(Requirement, wanted):
        versions = [str(pin.specifier)[2:] for pin in pins(file) if pin.name == canonicalize_name(need.name)]
        assert versions, f"{need} is not in {file}: run packaging/lock.py"
        assert all(version in need.specifier for version in versions)


@pytest.mark.parametrize("name", ["openpyxl", "python-docx", "streamlit"])
def test_a_library_whose_private_names_are_used_is_held_to_the_minor_version_that_is_tested(name):
    (need,) = (need for need in map(Requirement, PROJECT["dependencies"]) if need.name == name)
    (pin,) = (pin for pin in pins("requirements.txt") if pin.name == name)
    major, minor, *_ = str(pin.specifier)[2:].split(".")
    assert f"{major}.{int(minor) + 1}" not in need.specifier


def test_wheels_for_another_machine_follow_that_machines_markers():
    download_options = runpy.run_path(str(ROOT / "packaging" / "fill_wheels.py"))["download_options"]

    def versions(system, python):
        asked = [option.split("==") for option in download_options(system, python) if "==" in option]
        assert len(asked) == len(dict(asked))
        return dict(asked)

    assert "colorama" in versions("windows", "3.11")
    assert "colorama" not in versions("linux", "3.11")
    assert versions("macos", "3.11")["numpy"] != versions("macos", "3.13")["numpy"]
