"""Hatchling's hook for the package's dependencies.

ironcalc has no wheel for musl Linux, such as Alpine, and no environment marker can name musl.
So a package that is built there leaves ironcalc out, and another engine takes its place.
"""

import sysconfig
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface


class DependenciesHook(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        is_musl = "musl" in (sysconfig.get_config_var("HOST_GNU_TYPE") or "")
        metadata["dependencies"] = self.config["dependencies"] + (
            [] if is_musl else self.config["except-on-musl"]
        )
