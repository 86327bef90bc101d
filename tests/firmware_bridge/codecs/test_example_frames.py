"""Frames from the makers' manuals and from published captures, against the values stated for them."""

import pytest

from wayra.firmware_bridge.codecs import airmentor, cm1106, cozir, mhz19, modbus, s8, scd30
from wayra.firmware_bridge.codecs.framing import sums_to_zero, with_zero_sum
from wayra.firmware_bridge.codecs.sample import WARMING_UP, Sample

hexed = bytes.fromhex


@pytest.mark.parametrize(
    ("ours", "published"),
    [
        (mhz19.READ, "FF 01 86 00 00 00 00 00 79"),
        (s8.STATUS_AND_CO2.request, "FE 04 00 00 00 04 E5 C6"),
        (scd30.START, "61 06 00 36 00 00 60 64"),
        (scd30.READY.request, "61 03 00 27 00 01 3D A1"),
        (scd30.MEASUREMENT.request, "61 03 00 28 00 06 4C 60"),
        (cm1106.READ, "11 01 01 ED"),
        (cozir.request(cozir.CO2), "5A 0D 0A"),
    ],
)
def test_requests_are_the_published_ones(ours, published):
    assert ours == hexed(published)


@pytest.mark.parametrize(
    ("codec", "frame", "stated"),
    [
        (mhz19, "FF 86 02 20 00 00 00 00 58", Sample(544)),
        (mhz19, "FF 86 0D E5 3D 40 42 CF FA", Sample(3557, 21)),
        (s8, "FE 04 08 00 00 00 00 00 00 01 90 16 E6", Sample(400)),
        (scd30, "61 03 0C 43 DB 8C 2E 41 D9 E7 FF 42 43 3A 1B 50 07", Sample(439.10, 27.24, 48.81)),
        (cm1106, "16 05 01 02 58 00 00 8A", Sample(600)),
    ],
)
def test_measurements(codec, frame, stated):
    assert codec.decode(hexed(frame)) == stated


@pytest.mark.parametrize(
    ("address", "function", "frame", "stated"),
    [
        (0xFE, 4, "FE 04 02 01 90 AC D8", 400),
        (0xFE, 4, "FE 04 02 06 2C AF 59", 1580),
        (0xFE, 4, "FE 04 02 FF F6 6C 92", -10),
        (0xFE, 3, "FE 03 02 00 B4 AC 27", 180),
        (0xFE, 3, "FE 03 02 00 20 AD 88", 0x20),
        (0x61, 3, "61 03 02 03 E8 38 F2", 1000),
    ],
)
def test_single_modbus_registers(address, function, frame, stated):
    read = modbus.Read(address=address, function=function, register=0, count=1)
    assert int.from_bytes(read.payload(hexed(frame)), signed=True) == stated


OTHER_MHZ19_FRAMES = [
    "FF 79 01 00 00 00 00 00 86",
    "FF 01 79 A0 00 00 00 00 E6",
    "FF 01 79 00 00 00 00 00 86",
    "FF 01 87 00 00 00 00 00 78",
    "FF 01 99 00 00 00 07 D0 8F",
    "FF 01 99 00 00 00 13 88 CB",
    "FF 01 99 00 00 00 27 10 2F",
]
OTHER_MODBUS_FRAMES = [
    "FE 04 00 03 00 01 D5 C5",
    "FE 03 00 1F 00 01 A1 C3",
    "FE 06 00 1F 00 00 AC 03",
    "FE 06 00 1F 00 B4 AC 74",
    "FE 06 00 00 00 00 9D C5",
    "FE 06 00 01 7C 06 6C C7",
    "FE 03 00 00 00 01 90 05",
    "61 06 00 25 00 02 10 60",
    "61 06 00 38 03 E8 01 19",
    "61 06 00 38 0E 10 04 0B",
    "61 03 00 38 00 01 0C 67",
    "61 06 00 3A 00 00 A0 67",
    "61 03 00 3A 00 01 AD A7",
    "61 06 00 39 01 C2 D0 66",
]
OTHER_CM1106_FRAMES = [
    "11 07 10 64 02 07 01 90 64 76",
    "11 07 10 64 00 07 01 90 64 78",
    "16 01 10 D9",
    "11 03 03 02 58 8F",
    "16 01 03 E6",
]


def test_other_commands_and_acknowledgements_are_intact_and_are_no_measurement():
    for frame in map(hexed, OTHER_MHZ19_FRAMES):
        assert (sums_to_zero(frame[1:]), mhz19.decode(frame)) == (True, None)
    for frame in map(hexed, OTHER_MODBUS_FRAMES):
        assert (modbus.intact(frame), s8.decode(frame), scd30.decode(frame)) == (True, None, None)
    for frame in map(hexed, OTHER_CM1106_FRAMES):
        assert (sums_to_zero(frame), cm1106.decode(frame)) == (True, None)


def test_the_mhz19_look_alike_is_named_and_gives_no_value():
    streamed = hexed("42 4D 0C 9C 09 AD 02 13 01 28 00 00 E2 00 06 13")
    assert mhz19.decode(streamed) is None
    assert mhz19.look_alike(streamed[5:] + streamed).key == "bridge.look_alike"
    assert mhz19.look_alike(streamed[:-1] + b"\0") is None


@pytest.mark.parametrize("tail", ["3D 01 00 00", "3D 40 3A 98"])
def test_a_booting_mhz19_says_so(tail):
    assert mhz19.decode(mhz19.frame(hexed(f"86 01 9A {tail}"))).trouble == WARMING_UP


def test_a_preheating_cm1106_says_so():
    assert cm1106.decode(with_zero_sum(hexed("16 05 01 02 26 01 00"))) == Sample(550, trouble=WARMING_UP)


def s8_reply(status, co2_ppm):
    return modbus.with_crc(hexed(f"FE 04 08 {status:04X} 0000 0000") + co2_ppm.to_bytes(2, signed=True))


def test_s8_status_sign_and_refusal():
    assert s8.decode(hexed("FE 04 08 00 20 00 00 00 00 00 00 36 D8")).trouble.key == "bridge.out_of_range"
    assert s8.decode(s8_reply(0, -10)) == Sample(-10)
    assert "Modbus error 2" in s8.refusal(hexed("FE 84 02 F2 F1")).text()
    for bit in (0x01, 0x02, 0x04, 0x08, 0x10, 0x40):
        assert f"0x{bit:02X}" in s8.decode(s8_reply(bit, 800)).trouble.text()


def test_an_s8_above_its_range_still_warns_of_bad_air():
    assert s8.decode(s8_reply(0x20, 10_000)) == Sample(10_000)


def test_scd30_ready_flag():
    assert scd30.decode_ready(hexed("61 03 02 00 01 F9 8C")) is True
    assert scd30.decode_ready(hexed("61 03 02 00 00 38 4C")) is False
    assert scd30.decode_ready(b"") is None


def test_cozir_lines():
    assert cozir.decode_field(cozir.CO2, b" Z 00842 z 00765\r\n") == 842
    assert cozir.decode_field(cozir.CO2, b" Z 00521\r\n") == 521
    assert cozir.decode_field(b"s", b" s 08192\r\n") == 8192
    assert cozir.decode_multiplier(b" Z 00842 z 00765\r\n . 00001\r\n") == 1
    assert cozir.decode_multiplier(b" . 00011\r\n") is None
    assert cozir.climate(1235, 551) == (23.5, 55.1)
    assert cozir.climate(1000, 0) == (None, None)
    for other in (b" z 00765\r\n", b" K 00002\r\n", b" ?\r\n", b" Z 0052", b" Z 0521\r\n", b" Z 005211\r\n"):
        assert cozir.decode_field(cozir.CO2, other) is None


@pytest.mark.parametrize(
    ("element", "stated"),
    [
        ("0B FF 21 21 27 10 00 03 00 03 00 00", airmentor.Gas(10_000)),
        ("0B FF 22 21 00 B9 19 63 33 2D 01 45", airmentor.Climate(19.89, 61.34)),
        ("0F FF 21 61 02 B8 00 03 00 04 1B 94 00 12 6D 01", airmentor.Gas(696)),
        ("0F FF 22 51 00 B9 19 63 33 2D 01 45 00 00 00 00", airmentor.Climate(19.89, 45)),
        ("0A FF 21 21 27 10 00 03 00 03 00", None),
        ("0B FF 4C 00 27 10 00 03 00 03 00 00", None),
    ],
)
def test_air_mentor_advertisements(element, stated):
    address, data = airmentor.decode_relayed(f"ec:f0:0e:12:34:56 02 01 06 {element}".encode())
    assert address == "EC:F0:0E:12:34:56"
    assert [airmentor.decode(*item) for item in data.items()] == [stated]
