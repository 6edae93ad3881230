import pytest

from drivers.link.address import Address, parse_address


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("com3", Address("serial", "COM3", rs232=True)),
        ("ASRL3::INSTR", Address("serial", "COM3", rs232=True)),
        ("ASRL/dev/ttyUSB0::INSTR", Address("serial", "/dev/ttyUSB0", rs232=True)),
        ("ASRLsocket://lab:4001::INSTR", Address("socket", "TCPIP::lab::4001::SOCKET", rs232=True)),
        ("TCPIP0::lab::5025::SOCKET", Address("socket", "TCPIP::lab::5025::SOCKET")),
        ("GPIB0::19::INSTR", Address("visa", "GPIB0::19::INSTR", gpib=19)),
        ("TCPIP::lab::hislip0,4880::INSTR", Address("visa", "TCPIP::lab::hislip0,4880::INSTR")),
        ("USB0::0x1AB1::0x099C::DSG8A1::INSTR", Address("visa", "USB0::0x1AB1::0x099C::DSG8A1::INSTR")),
    ],
)
def test_forms(text, address):
    assert parse_address(text) == address


@pytest.mark.parametrize(
    "text",
    [
        "",
        "lab",
        "?*::INSTR",
        "TCPIP::?*::INSTR",
        "GPIB0::31::INSTR",
        "socket://lab:70000",
        "hwgrep://.*",
        "COM3\n",
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(ValueError, match="is not a"):
        parse_address(text)
