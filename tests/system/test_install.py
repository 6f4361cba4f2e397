"""Building, installing and packaging as a new user would, then plain tshark away from the checkout."""
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from harness import BUILD, PATIENCE, PROJECT, SAMPLES

pytestmark = pytest.mark.system

IS_ROOT = os.getuid() == 0
AS_USER = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"] if IS_ROOT else []
SUMMARY = "IFIT color 100: Trace(ns 123) + AltMark(flow 4660, 10 s)"


def run(*command, home, check=True):
    result = subprocess.run(list(map(str, command)), cwd=home, capture_output=True, text=True, timeout=PATIENCE,
                            env={"HOME": str(home), "PATH": os.environ["PATH"], "LANG": "C.UTF-8"})
    assert result.returncode == 0 or not check, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def home():
    """An ordinary user's, with a sample and a clone of the project whose path has a space in it."""
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        shutil.copytree(PROJECT, home / "origin", ignore=shutil.ignore_patterns(".git", "build*"))
        shutil.copy(SAMPLES / "bgp-ifit.pcapng", home / "sample")
        if IS_ROOT:
            run("chown", "-R", "65534:65534", home, home=home)
        for words in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "All"],
                      ["clone", f"file://{home}/origin", home / "my clone"]):
            run(*AS_USER, "git", "-C", "origin", *words, home=home)
        yield home


def test_the_launcher_for_an_ordinary_user(home):
    assert SUMMARY in run(*AS_USER, home / "my clone/tools/run", home=home)


def test_the_launcher_for_this_user(tshark, tmp_path):
    """As root that takes the plugin, and a capture, from a folder that nobody else may enter."""
    tmp_path.chmod(0o700)
    shutil.copy(SAMPLES / "bgp-ifit.pcapng", tmp_path / "sample")
    assert SUMMARY in run("env", f"IFIT_BUILD_ROOT={BUILD.parent}", PROJECT / "tools/run", "-r", "sample",
                          home=tmp_path)


def test_install_for_one_user(home):
    run(*AS_USER, home / "my clone/tools/run", "--version", home=home)
    build, table = home / "my clone/build/release", home / ".config/wireshark/profiles/IFIT/psid_labels"
    run(*AS_USER, "cmake", "--install", build, "--prefix", home / ".local", home=home)
    assert SUMMARY in run(*AS_USER, "tshark", "-r", "sample", home=home)
    assert "passed" in run(*AS_USER, home / ".local/bin/ifit-check", "sample", home=home)
    assert "passed" in run(home / ".local/bin/ifit-check", "sample", home=home)  # as root, if that is who we are

    table.write_text('"15001","gold","","","",""\n')
    run(*AS_USER, "cmake", "--install", build, "--prefix", home / ".local", home=home)
    run(*AS_USER, "cmake", "--build", build, "--target", "uninstall", home=home)
    assert [path for path in (home / ".local").rglob("*") if path.is_file()] == []
    assert "gold" in table.read_text()


@pytest.fixture(scope="module")
def package(home):
    run(*AS_USER, home / "my clone/tools/run", "--version", home=home)
    run(*AS_USER, "cpack", "--config", home / "my clone/build/release/CPackConfig.cmake", "-B", home / "out", home=home)
    [path] = (home / "out").glob("*.deb")
    return path


def test_the_package_names_its_release(home, package):
    major, minor = map(int, re.search(r"(\d+)\.(\d+)\.", run("tshark", "--version", home=home)).groups())
    assert package.name.startswith(f"wireshark{major}.{minor}-ifit_")
    assert f"tshark (>= {major}.{minor}), tshark (<< {major}.{minor + 1})" in run(
        "dpkg-deb", "--field", package, "Depends", home=home)


# What is installed goes into overlays that only this shell sees, and ends with it.
IN_PRIVATE_SYSTEM = """
mount -t tmpfs none scratch
for folder in /usr /var; do
    mkdir -p scratch$folder/upper scratch$folder/work
    mount -t overlay none -o lowerdir=$folder,upperdir=scratch$folder/upper,workdir=scratch$folder/work $folder
done
"""


def in_private_system(home, script, *arguments):
    (home / "scratch").mkdir(exist_ok=True)
    if not run("unshare", "--mount", "sh", "-ec", IN_PRIVATE_SYSTEM + "echo mounted", home=home, check=False):
        pytest.skip("installing for everyone is tried in overlay mounts, which this user may not make")
    return run("unshare", "--mount", "sh", "-ec", IN_PRIVATE_SYSTEM + script, "sh", *arguments, home=home)


@pytest.mark.parametrize("install, remove", [
    ('dpkg --install "$1"', 'dpkg --purge "$(dpkg-deb --field "$1" Package)"'),
    ('cmake --install "$2"', 'cmake --build "$2" --target uninstall'),
], ids=["package", "cmake"])
def test_install_for_everyone(home, package, install, remove):
    use = "tshark -C IFIT -r sample; ifit-check sample"
    output = in_private_system(home, f"export HOME=$PWD/scratch; {install}; {use}; {remove}; echo removed; "
                               "tshark -r sample", package, home / "my clone/build/release")
    installed, removed = output.split("removed\n")
    assert SUMMARY in installed and "sample: passed" in installed
    assert "UPDATE" in removed and "IFIT" not in removed
