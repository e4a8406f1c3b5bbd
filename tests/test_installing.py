"""ironcalc is asked for where it has a wheel, and nowhere else."""

import sysconfig

import pytest
from hatchling.metadata.core import ProjectMetadata
from hatchling.plugin.manager import PluginManager
from packaging.requirements import Requirement
from support import ROOT


@pytest.mark.parametrize(
    ("system", "machine", "host", "has_wheel"),
    [
        ("linux", "x86_64", "x86_64-pc-linux-gnu", True),
        ("linux", "aarch64", "aarch64-unknown-linux-gnu", True),
        ("darwin", "arm64", "aarch64-apple-darwin", True),
        ("win32", "AMD64", None, True),
        ("win32", "ARM64", None, False),
        ("linux", "x86_64", "x86_64-pc-linux-musl", False),
        ("linux", "ppc64le", "powerpc64le-unknown-linux-gnu", False),
    ],
)
def test_what_is_installed(monkeypatch, system, machine, host, has_wheel):
    monkeypatch.setitem(sysconfig.get_config_vars(), "HOST_GNU_TYPE", host)
    requirements = map(Requirement, ProjectMetadata(str(ROOT), PluginManager()).core.dependencies)
    where = {"sys_platform": system, "platform_machine": machine}
    names = [each.name for each in requirements if not each.marker or each.marker.evaluate(where)]
    assert ("ironcalc" in names, "formulas" in names) == (has_wheel, True)
