"""Split, corrupted and random bytes: no codec crashes, and each finds the next good frame."""

import struct
from contextlib import suppress
from functools import partial
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wayra.core.errors import InputError
from wayra.firmware_bridge.codecs import airmentor, airvisual, cm1106, cozir, mhz19, modbus, s8, scd30, text
from wayra.firmware_bridge.codecs.framing import LINE_LIMIT_BYTES, LineSplitter, with_zero_sum


def ppm_from(codec):
    return lambda data: (sample := codec.decode(data)) and sample.co2_ppm


def last_line(decode):
    return lambda data: ((lines := LineSplitter().feed(data)) and decode(lines[-1])) or None


def relayed_ppm(line):
    return (
        (relayed := airmentor.decode_relayed(line)) and (gas := airmentor.gas_in(relayed[1])) and gas.co2_ppm
    )


def history_ppm(data):
    rows = list(airvisual.decode_history([b"Timestamp;CO2(ppm)\n", *data.splitlines(keepends=True)]))
    return rows[-1].co2_ppm if rows else None


# How to make a frame, and how to get its CO2 back.
CHECKSUMMED = {
    "mhz19": (lambda ppm: mhz19.frame(b"\x86" + ppm.to_bytes(2)), ppm_from(mhz19)),
    "s8": (lambda ppm: modbus.with_crc(b"\xfe\x04\x08" + ppm.to_bytes(8)), ppm_from(s8)),
    "scd30": (
        lambda ppm: modbus.with_crc(b"\x61\x03\x0c" + struct.pack(">fff", ppm, 20, 40)),
        ppm_from(scd30),
    ),
    "cm1106": (lambda ppm: with_zero_sum(b"\x16\x05\x01" + ppm.to_bytes(2) + b"\0\0"), ppm_from(cm1106)),
}
CODECS = CHECKSUMMED | {
    "cozir": (lambda ppm: b" Z %05d\r" % ppm, partial(cozir.decode_field, cozir.CO2)),
    "text": (lambda ppm: b"\nCO2: %d\n" % ppm, last_line(lambda line: text.decode(line).co2_ppm)),
    "airmentor": (
        lambda ppm: b"\n02:00:00:00:00:01 0BFF2121%04X000000000000\n" % ppm,
        last_line(relayed_ppm),
    ),
    "airvisual": (lambda ppm: b"\n1700000000;%d\n" % ppm, history_ppm),
}
PPM = st.integers(1, 10_000)


def damaged(make):
    """Random bytes, and good frames that are cut, have a bit flipped or are whole."""
    frames = PPM.map(make)
    cut = st.builds(lambda frame, start, end: frame[start:end], frames, st.integers(0, 3), st.integers(0, 40))
    flipped = st.builds(flip, frames, st.integers(0, 400))
    return st.lists(st.binary(max_size=20) | cut | flipped | frames, max_size=6).map(b"".join)


def flip(frame, bit):
    return (int.from_bytes(frame) ^ 1 << bit % (8 * len(frame))).to_bytes(len(frame))


@pytest.mark.parametrize("name", CODECS)
@given(data=st.data(), ppm=PPM)
def test_the_next_good_frame_is_found_after_any_damage(name, data, ppm):
    make, decode = CODECS[name]
    stream = data.draw(damaged(make)) + make(ppm)
    assert [decode(stream[: end + 1]) for end in range(len(stream))][-1] == ppm


@pytest.mark.parametrize("name", CODECS)
@given(ppm=PPM)
def test_part_of_a_frame_is_never_a_value(name, ppm):
    make, decode = CODECS[name]
    assert {decode(make(ppm)[:end]) for end in range(len(make(ppm)))} == {None}


@pytest.mark.parametrize("name", CHECKSUMMED)
@given(ppm=PPM)
def test_no_flipped_bit_gives_a_value(name, ppm):
    make, decode = CODECS[name]
    assert {decode(flip(make(ppm), bit)) for bit in range(8 * len(make(ppm)))} == {None}


def test_a_stump_that_passes_the_checksum_with_the_next_frame_does_not_hide_it():
    good = mhz19.frame(b"\x86\x02\x20")
    stump = next(s for n in range(256) if mhz19.decode(((s := bytes([0xFF, 0x86, n])) + good)[:9]))
    assert mhz19.decode(stump + good).co2_ppm == 544


@given(
    stream=st.lists(st.sampled_from([b"\r", b"\n", b"CO2", b"\xff"])).map(b"".join),
    cuts=st.lists(st.integers(0, 60)),
)
def test_lines_do_not_depend_on_how_the_bytes_arrive(stream, cuts):
    splitter, ends = LineSplitter(), pairwise([0, *sorted(cuts), None])
    assert [line for start, end in ends for line in splitter.feed(stream[start:end])] == LineSplitter().feed(
        stream
    )


def test_an_endless_line_and_the_rest_of_a_line_are_dropped_whole():
    splitter = LineSplitter()
    assert splitter.feed(b"e" * (LINE_LIMIT_BYTES + 1)) + splitter.feed(b"CO2: 400\nCO2: 612\n") == [
        b"CO2: 612"
    ]
    assert LineSplitter(mid_line=True).feed(b"CO2: 400\r\nCO2: 612\r\n") == [b"CO2: 612"]


@given(
    kind=st.sampled_from([*airmentor.GAS_FRAMES, *airmentor.CLIMATE_FRAMES]),
    payload=st.binary(min_size=7, max_size=13),
)
def test_any_air_mentor_payload_decodes_only_at_its_exact_length(kind, payload):
    fits = len(payload) == (airmentor.GAS_FRAMES | airmentor.CLIMATE_FRAMES)[kind]
    assert (airmentor.decode(kind, payload) is not None) == fits


PIECES = [
    "{",
    "}",
    "[",
    "]",
    '"',
    ":",
    ",",
    ".",
    " ",
    "-",
    "1",
    "999",
    "e",
    "°",
    "²",
    "٣",
    "ppm",
    "nan",
    "null",
    "T",
]


@given(line=st.lists(st.sampled_from(PIECES)).map("".join), field=st.sampled_from([None, "2", "?", "gas"]))
def test_a_line_that_names_no_co2_gives_none(line, field):
    assert text.decode(line.encode(), field).co2_ppm is None or field == "2"


JSON_VALUES = st.sampled_from(
    ["null", "[]", "{}", "[[]]", '"x"', "1e999", '"nan"', "-1", "9" * 400, "true", '"7"']
)


@given(stamp=JSON_VALUES, co2=JSON_VALUES, settings=JSON_VALUES)
def test_an_odd_latest_file_is_refused_or_gives_no_impossible_value(stamp, co2, settings):
    body = f'"date_and_time":{{"timestamp":{stamp}}},"measurements":{{"co2_ppm":{co2}}},"settings":{settings}'
    with suppress(InputError):
        assert airvisual.decode_latest(f"{{{body}}}".encode()).row.co2_ppm in (None, 7)
