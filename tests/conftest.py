import os
import shutil
import zlib

import pytest

import instruments
from harness import BUILD, Tshark
from packets.capture import Capture


pytest.register_assert_rewrite("cases")


def pytest_addoption(parser):
    parser.addoption("--sample", type=int, default=1, metavar="N",
                     help="run only the system tests, the first test of each file, and one in N of the others")


def outside_sample(items, share):
    """Chosen by name, so that a new test does not change which others run."""
    firsts = {item.path: item for item in reversed(items)}
    return [item for item in items if item is not firsts[item.path] and not item.get_closest_marker("system")
            and zlib.crc32(item.nodeid.encode()) % share]


def deselect(config, items, unwanted):
    items[:] = [item for item in items if item not in unwanted]
    config.hook.pytest_deselected(items=unwanted)


def pytest_collection_modifyitems(config, items):
    left_out = {"plain": set(), "coverage": {"system"}}.get(instruments.MODE, {"system", "heavy"})
    if not shutil.which("chromium"):
        left_out.add("browser")
    deselect(config, items, [item for item in items if left_out & {mark.name for mark in item.iter_markers()}])
    deselect(config, items, outside_sample(items, config.getoption("--sample")))


def without_dictionaries(data_folder):
    """Reading Wireshark's own is a third of each start. 4.6 prints a warning unless this one exists."""
    (data_folder / "wimaxasncp").mkdir()
    (data_folder / "wimaxasncp/dictionary.xml").write_text("<dictionary>\n</dictionary>\n")
    return data_folder


@pytest.fixture(scope="session")
def reports(tmp_path_factory):
    return tmp_path_factory.mktemp("reports")


@pytest.fixture(scope="session")
def tshark(tmp_path_factory, reports):
    """In a throwaway home, so that the user's own settings and plugins play no part."""
    home = tmp_path_factory.mktemp("home")
    shims = tmp_path_factory.mktemp("shims")
    instruments.install_shims(shims, reports)
    driver = Tshark(tmp_path_factory.mktemp("captures"), {
        "HOME": str(home), "PATH": f"{shims}:{os.environ['PATH']}", "LANG": "C.UTF-8", "IFIT_BUILD": str(BUILD),
        "WIRESHARK_DATA_DIR": str(without_dictionaries(tmp_path_factory.mktemp("data"))),
        "WIRESHARK_EXTCAP_DIR": str(home)})  # starting extcap programs from threads can hang under AddressSanitizer
    loaded = [line.split("\t")[-1] for line in driver.execute("tshark", "-G", "plugins").stdout.splitlines()
              if line.startswith("ifit.so")]
    assert [os.path.realpath(path) for path in loaded] == [str(BUILD / "ifit.so")], "tshark has not loaded this build"
    return driver


@pytest.fixture(autouse=True)
def memory_checker_is_silent(reports):
    yield
    complaints = instruments.take_complaints(reports)
    assert not complaints, "\n".join(complaints)


@pytest.fixture
def check(tshark, reports):
    """Runs ifit-check."""
    return lambda *arguments, **options: tshark.execute(*instruments.own_program(BUILD / "ifit-check", reports),
                                                        *arguments, **options)


@pytest.fixture
def capture():
    return Capture()
