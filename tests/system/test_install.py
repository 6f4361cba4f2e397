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


POLICY = "color 100 to 192.0.2.9 'gold'"

MANUAL = (PROJECT / "docs/install.md").read_text()
[APT_LINE, BUILD_LINE] = re.search(r"```sh\n(.*?)```", MANUAL, re.DOTALL)[1].replace("\\\n", "").splitlines()
# For each way to install, its commands and those that remove it
WAYS = {cells[1].strip(): ["; ".join(re.findall("`(.*?)`", cell)) for cell in cells[2:4]]
        for cells in (line.split("|") for line in MANUAL.splitlines() if line.startswith("| ") and "cmake --" in line)}
# The other tests run the optimised build, which takes twice as long to make.
ENVIRONMENT = {"PATH": os.environ["PATH"], "LANG": "C.UTF-8", "CMAKE_BUILD_TYPE": "Debug"}


def run(*command, home, check=True):
    result = subprocess.run(list(map(str, command)), cwd=home, capture_output=True, text=True, timeout=PATIENCE,
                            env={**ENVIRONMENT, "HOME": str(home)})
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
    assert POLICY in run(*AS_USER, home / "my clone/tools/run", home=home)
    assert "passed" in run(*AS_USER, home / "my clone/tools/run", "--check", "sample", home=home)


def test_the_launcher_for_this_user(tshark, tmp_path):
    """As root that takes the plugin, and a capture, from a folder that nobody else may enter."""
    tmp_path.chmod(0o700)
    shutil.copy(SAMPLES / "bgp-ifit.pcapng", tmp_path / "sample")
    assert SUMMARY in run("env", f"IFIT_BUILD_ROOT={BUILD.parent}", PROJECT / "tools/run", "-r", "sample",
                          home=tmp_path)


def in_clone(home, commands):
    return run(*AS_USER, "bash", "-ec", f"cd 'my clone'; {commands}", home=home)


@pytest.fixture(scope="module")
def built(home):
    in_clone(home, BUILD_LINE)
    return home / "my clone/build/install"


def test_the_manual_names_every_package():
    """The tests run where these are installed, and CPack needs the last two."""
    needed = re.search(r"build_packages=\((.*)\)", (PROJECT / "tools/setup.sh").read_text())[1].split()
    assert APT_LINE.split() == ["sudo", "apt-get", "install", *needed, "dpkg-dev", "file"]


def test_install_for_one_user(home, built):
    install, remove = WAYS["One user"]
    table = home / ".config/wireshark/profiles/IFIT/psid_labels"
    in_clone(home, install)
    assert SUMMARY in run(*AS_USER, "tshark", "-r", "sample", home=home)
    assert "passed" in run(*AS_USER, home / ".local/bin/ifit-check", "sample", home=home)
    if IS_ROOT:  # as under sudo, which gives root's own home
        assert "passed" in run("env", "HOME=/root", home / ".local/bin/ifit-check", "sample", home=home)

    table.write_text('"15001","gold","","","",""\n')
    in_clone(home, f"{install}; {remove}")
    assert [path for path in (home / ".local").rglob("*") if path.is_file()] == []
    assert "gold" in table.read_text()


@pytest.fixture(scope="module")
def package(home, built):
    in_clone(home, WAYS["Everyone, as a package"][0].split(";")[0])
    [path] = built.glob("*.deb")
    return path


def test_the_package_names_its_release(home, package):
    major, minor = map(int, re.search(r"(\d+)\.(\d+)\.", run("tshark", "--version", home=home)).groups())
    assert package.name.startswith(f"wireshark{major}.{minor}-ifit_")
    assert f"tshark (>= {major}.{minor}), tshark (<< {major}.{minor + 1})" in run(
        "dpkg-deb", "--field", package, "Depends", home=home)


# What is installed goes into overlays that only this shell sees, and ends with it.
IN_PRIVATE_SYSTEM = """
mount -t tmpfs none scratch
sudo() { "$@"; }
export APT_CONFIG=$PWD/scratch/apt.conf
echo 'APT::Get::Assume-Yes "true"; APT::Sandbox::User "root";' >"$APT_CONFIG"
for folder in /usr /var; do
    mkdir -p scratch$folder/upper scratch$folder/work
    mount -t overlay none -o lowerdir=$folder,upperdir=scratch$folder/upper,workdir=scratch$folder/work $folder
done
"""


def in_private_system(home, script):
    (home / "scratch").mkdir(exist_ok=True)
    if not run("unshare", "--mount", "sh", "-ec", IN_PRIVATE_SYSTEM + "echo mounted", home=home, check=False):
        pytest.skip("installing for everyone is tried in overlay mounts, which this user may not make")
    return run("unshare", "--mount", "sh", "-ec", IN_PRIVATE_SYSTEM + script, home=home)


@pytest.mark.parametrize("way", ["Everyone, as a package", "Everyone"])
def test_install_for_everyone(home, package, way):
    install, remove = WAYS[way]
    use = "tshark -C IFIT -r ../sample -e ifit.summary -T fields; ifit-check ../sample"
    output = in_private_system(home, f"export HOME=$PWD/scratch; cd 'my clone'; {install}; {use}; {remove}; "
                               "echo == gone; tshark -r ../sample")
    installed, removed = output.split("== gone\n")
    assert SUMMARY.removeprefix("IFIT ") in installed and "sample: passed" in installed
    assert "UPDATE" in removed and "IFIT" not in removed
