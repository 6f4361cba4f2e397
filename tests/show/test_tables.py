"""The tables, however Wireshark drives them."""
import pytest

from harness import SAMPLES, pick

STORY = SAMPLES / "story.pcapng"


@pytest.mark.parametrize("every", [1, 2, 3, 4, 5])
def test_a_reset_frees_nothing_that_a_table_needs(tshark, every):
    """A ring buffer's switch of files resets tshark just as -M does."""
    learned = tshark.table(SAMPLES / "psid-learned.pcapng", "psid,paths", "-M", every)
    # Frame 2 announces the label that frames 3 and 4 carry, in one direction each.
    assert sum(row["Packets"] for row in learned if row["Label"] in (17001, 17101)) == {3: 1, 4: 2, 5: 2}.get(every, 0)


def test_rows_from_before_a_reset_are_kept(tshark):
    paths, flows = tshark.tables(STORY, ["ifit,paths", "ifit,flows"], "-M", 97)
    assert pick(paths, "First frame") == [(1,), (2,), (1,), (2,)]
    assert sum(row["Packets"] for row in flows if row["Flow"] == 4661) in range(74, 78)


def test_two_filters_stay_apart(tshark):
    tables = tshark.tables(STORY, [f"ifit,flows,ifit.mark.flowmon_id == {flow}" for flow in (4660, 4661)])
    assert [pick(rows, "Flow", "Packets") for rows in tables] == [[(4660, 74)], [(4661, 74)]]


def test_a_bad_filter_is_refused(tshark):
    result = tshark.execute("tshark", "-r", STORY, "-q", "-z", "ifit,flows,no.such.field")
    assert result.returncode != 0 and "no.such.field" in result.stderr


def test_headers_line_up_with_their_columns(tshark):
    lines = [line for line in tshark.output(STORY, "-q", "-z", "ifit,flows").splitlines() if "|" in line]
    assert len(lines) == 3 and len({tuple(n for n, c in enumerate(line) if c == "|") for line in lines}) == 1
