"""The build backend: maturin's, with HDF5 built from source into the module.

A wheel then needs no library on the machine that installs it. With VSD_SYSTEM_HDF5=1 it links the
system's HDF5 instead, as cargo does by default.
"""

import os
import shutil
from typing import Any

import maturin
from maturin import (
    build_sdist,
    get_requires_for_build_sdist,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

Settings = dict[str, Any] | None

BUNDLES_HDF5 = os.environ.get("VSD_SYSTEM_HDF5") != "1"
# CMake needs make or Ninja, and only Ninja is a Python package.
NEEDS_NINJA = shutil.which("make") is None

os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"


def get_requires_for_build_wheel(config_settings: Settings = None) -> list[str]:
    tools = ["cmake>=3.26", *(["ninja"] if NEEDS_NINJA else [])] if BUNDLES_HDF5 else []
    return [*maturin.get_requires_for_build_wheel(config_settings), *tools]


get_requires_for_build_editable = get_requires_for_build_wheel


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    return maturin.build_wheel(wheel_directory, configure(config_settings), metadata_directory)


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    return maturin.build_editable(wheel_directory, configure(config_settings), metadata_directory)


def configure(settings: Settings) -> Settings:
    """Prepares the environment for cargo, and gives the settings for maturin."""
    if not BUNDLES_HDF5:
        return settings
    # Clusters often set this, and the HDF5 crate would then link that copy after all.
    os.environ.pop("HDF5_DIR", None)
    if NEEDS_NINJA:
        os.environ["CMAKE_GENERATOR"] = "Ninja"
    arguments = [*maturin.get_maturin_pep517_args(settings), "--features", "bundled-hdf5"]
    return {**(settings or {}), "maturin.build-args": arguments}
