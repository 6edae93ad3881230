"""The simulators at the level of bytes, without our drivers."""

import re
import socket
import threading

import pytest

from sim_instruments.bench import Errors, PhysicalBench
from sim_instruments.faults import Fault
from sim_instruments.rack import Rack

GREETING = "\r\nGrbl 1.1h ['$' for help]\r\n"
LOCKED = "[MSG:'$H'|'$X' to unlock]\r\n"
DIALOGUES = {
    ("generator", "keysight"): [
        ("frequency:cw 0.4 kHz\nFREQU 1\nSYST:ERR?;ERR?;ERR?\n",
         '-222,"Data out of range";-113,"Undefined header";+0,"No error"\n'),
        (":LEV 0;:FREQ MAX;:FREQ?;:SYST:ERR?\n", '+3.00000000000E+009;-113,"Undefined header"\n'),
        ("NOTHING?\n", ""),
    ],
    ("generator", "smb100a"): [("OUTP?;:POW? MAX;:SYST:ERR?\n", '1;18;0,"No error"\n')],
    ("generator", "dsg800"): [(":FREQ 883.2MHz;:FREQ?\n:LEV?\n*OPC?\n", "883.200 000 00MHz\n-110.00\n")],
    ("attenuator", "rcdat"): [(":SETATT=95\r\nATT?\r\nSETATT=x\r\n", "2\r\n90.0\r\n0\r\n")],
    ("meter", "hp415e"): [
        ("READ?\nSYST:ERR?\n", '+550,"Command not allowed in local"\r\n'),
        ("SYST:REM\nMEAS:VOLT:DC?\n", "+3.16227766E-05\r\n"),
    ],
    ("meter", "sr830"): [("SENS?\n", ""), ("OUTX 0\nSENS17;SENS ?;DDEF ? 1\nSENS 27;*ESR?\n", "17\r0,0\r144\r")],
    ("carriage", "digimatic"): [("1\r", "01A+00150.00\r")],
    ("carriage", "grbl"): [
        ("G1 X1\r\n", f"{GREETING}{LOCKED}error:9\r\nok\r\n"),
        ("$X\nG1 X1\nG1 X1E2 F60\n", "[MSG:Caution: Unlocked]\r\nok\r\nerror:22\r\nerror:20\r\n"),
        ("G1 X2 F60\n?", "ok\r\n<Run|MPos:0.000,0.000,0.000|FS:60,0|WCO:0.000,0.000,0.000>\r\n"),
        ("!?~G4 P0.01\n?", "<Hold:0|MPos:0.000,0.000,0.000|FS:0,0>\r\nok\r\n<Idle|MPos:2.000,0.000,0.000|FS:0,0>\r\n"),
        ("G91 X1\n\x18", f"ok\r\nALARM:3\r\n{GREETING}{LOCKED}"),
        ("$20=1\n$H\nG1 X1 F60\n?$X\n", "ok\r\nok\r\nALARM:2\r\n[MSG:Reset to continue]\r\n"),
    ],
}  # fmt: skip


def rack_of(models, **options):
    return Rack(PhysicalBench(errors=Errors.none()), models, **options)


@pytest.mark.parametrize(("role", "model"), DIALOGUES)
def test_dialogue(role, model):
    instrument = rack_of({role: model}).instruments[role]
    for sent, expected in DIALOGUES[role, model]:
        assert b"".join(instrument.receive(bytes([byte])) for byte in sent.encode()).decode() == expected


@pytest.mark.parametrize(
    ("fault", "second", "third"),
    [
        (Fault.LATE, b"", b"90.0\r\n90.0\r\n"),
        (Fault.SPLIT, b"90.", b"0\r\n90.0\r\n"),
        (Fault.GARBLED, b"00.0\r\n", b"90.0\r\n"),
        (Fault.MISSING, b"", b"90.0\r\n"),
        (Fault.NUL, b"\0\090.0\r\n\0", b"90.0\r\n"),
    ],
)
def test_what_each_fault_does_to_a_reply(fault, second, third):
    rack = rack_of({"attenuator": "rcdat"})
    rack.inject("attenuator", fault, after=1)
    assert [rack.instruments["attenuator"].receive(b":ATT?\r\n") for _ in range(3)] == [
        b"90.0\r\n",
        second,
        third,
    ]
    assert rack.fired == [("attenuator", fault)]


def test_what_cannot_be_simulated_is_refused():
    with pytest.raises(LookupError, match="hp415e, sr830, soundcard, manual"):
        rack_of({"meter": "sr850"})
    rack = rack_of({"generator": "hp8657b", "meter": "manual", "carriage": "grbl"}, serial="pty")
    for role, fault in (
        ("generator", "late"),
        ("meter", "noise"),
        ("carriage", "dropped"),
        ("carriage", "fire"),
    ):
        with pytest.raises(ValueError, match="does not apply"):
            rack.inject(role, fault)


def dial(rack, role):
    return socket.create_connection(
        ("127.0.0.1", int(re.findall(r"\d+", rack.tables()[role]["address"])[-1])), 5
    )


def test_leaving_the_rack_closes_its_connections_and_ends_its_thread():
    threads = threading.active_count()
    with rack_of({"attenuator": "rcdat", "stub": "manual"}) as rack:
        assert rack.tables()["stub"] == {"model": "manual", "travel_mm": [0, 300]}
        client = dial(rack, "attenuator")
        assert client.recv(9) == b"\n"
    with client:
        assert (client.recv(9), threading.active_count()) == (b"", threads)


def test_a_load_that_raises_is_not_hidden():
    rack = rack_of({"meter": "hp415e"})
    rack.bench.mount(lambda frequency: 1 / 0)
    rack.bench.set_modulation(True)
    rack.bench.set_output(True)
    with pytest.raises(ZeroDivisionError), rack, dial(rack, "meter") as client:
        client.sendall(b"SYST:REM\nREAD?\n")
        assert client.recv(9) == b""
