import os
import re
import subprocess
import sys
from importlib.metadata import requires

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from images import package, wheel


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("deb")
    deb = package.build("1.2.3", folder / "work", folder)
    assert deb.stat().st_size < 100_000
    subprocess.run(["dpkg-deb", "--raw-extract", deb, folder / "root"], check=True)
    return folder / "root"


def test_the_keeper_runs_from_the_packages_own_files(unpacked):
    program = "import kiosk.fleet.__main__ as it; print(it.__file__); it.main()"
    done = subprocess.run(
        [sys.executable, "-c", program, "--help"],
        cwd=unpacked / "usr/lib/lineclear/python",
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.startswith(str(unpacked))
    assert "look for a release now" in done.stdout


@pytest.mark.parametrize(
    ("systemd", "architecture", "refusal"),
    [
        ("252.38-1~deb12u1", "arm64", "Some OS is too old"),
        ("257.8-1", "armhf", "this system is 32-bit"),
        ("257.8-1", "arm64", None),
    ],
)
def test_an_older_os_is_refused_clearly(unpacked, tmp_path, systemd, architecture, refusal):
    for folder in ("etc", "bin"):
        (tmp_path / folder).mkdir()
    (tmp_path / "etc/os-release").write_text('PRETTY_NAME="Some OS"')
    (tmp_path / "status").write_text(
        f"Package: systemd\nStatus: install ok installed\nVersion: {systemd}\nArchitecture: all\n"
    )
    asked = f'[ "$1" != --print-architecture ] || exec echo {architecture}'
    (dpkg := tmp_path / "bin/dpkg").write_text(f'#!/bin/sh\n{asked}\nexec /usr/bin/dpkg "$@"')
    dpkg.chmod(0o755)
    system = {
        "DPKG_ROOT": tmp_path,
        "DPKG_ADMINDIR": tmp_path,
        "PATH": f"{dpkg.parent}:{os.defpath}",
    }
    done = subprocess.run(
        [unpacked / "DEBIAN/preinst", "install"], env=system, capture_output=True, text=True
    )
    assert done.returncode == bool(refusal)
    assert not refusal or re.search(f"{refusal}.*\nFlash 64-bit Raspberry Pi OS", done.stderr)


def test_the_image_has_every_package_that_we_ask_for():
    pinned = dict(it.split("==") for it in wheel.requirements("amd64"))
    for wanted in map(Requirement, requires("lineclear")):
        if not wanted.marker:
            version = pinned.get(canonicalize_name(wanted.name))
            assert version and version in wanted.specifier, f"images/requirements.txt: {wanted}"
