"""How the plugin is attached to Wireshark."""
import subprocess

from harness import SAMPLES


def test_a_first_pass_that_primes_no_fields(tshark, tmp_path):
    """For its first frame, rawshark makes a tree just as the GUI does for each frame under a read filter."""
    plain = tmp_path / "plain.pcap"
    subprocess.run(["editcap", "-r", "-F", "pcap", SAMPLES / "bgp-ifit.pcapng", plain, "3"], check=True)
    with plain.open("rb") as given:
        result = tshark.execute("rawshark", "-s", "-r", "-", "-d", "encap:1", "-F", "ifit.policy.color", stdin=given)
    assert '="100"' in result.stdout


def test_only_the_two_protocols_can_be_turned_off(tshark):
    """Enabled Protocols lists what can be toggled, and a locator is a part of "frame", which cannot."""
    rows = [line.split("\t") for line in tshark.execute("tshark", "-G", "protocols").stdout.splitlines()]
    ours = [row for row in rows if row[2].startswith(("ifit", "psid"))]
    assert "psid.locator" not in [row[2] for row in ours]
    if len(ours[0]) < 6:  # before 4.2, tshark does not say what can be toggled, and accepts any name
        assert tshark.output(SAMPLES / "bgp-ifit.pcapng", "--disable-protocol", "ifit.locator", "-Y", "ifit")
    else:
        assert [row[2] for row in ours if row[5] == "T"] == ["ifit", "psid"]
