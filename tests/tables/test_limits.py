"""Files past a limit are refused by name, in a process that may use 2 GB."""

import io
import sys

import pytest

import hybrid
from benchmarks.oversized import CASES, read_capped
from hybrid import InputError


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
@pytest.mark.parametrize("case", CASES)
def test_refusal_under_a_memory_cap(case, tmp_path):
    make, words = CASES[case]
    make(path := tmp_path / "file")
    message = read_capped(path)["message"]
    path.unlink()
    assert words in message


def test_an_endless_stream_is_cut_off():
    class Endless(io.RawIOBase):
        def read(self, size=-1):
            return b"1" * size

    with pytest.raises(InputError, match="limit of 128 MiB"):
        hybrid.read(Endless())


def test_magnitude_and_nesting_at_their_limits():
    def nested(depth):
        lists = "[" * (depth - 1) + "]" * (depth - 1)
        return io.StringIO('{"jobs": [{"p": 1, "d": 2}], "remark": ' + lists + "}")

    assert hybrid.read(nested(32)).due == (2,)
    with pytest.raises(InputError, match="limit of 32 levels"):
        hybrid.read(nested(33))
    with pytest.raises(
        InputError, match=r"row 2, column d: '4611686018427387905' is above the limit of 2\*\*62"
    ):
        hybrid.read(io.StringIO(f"p,d\n1,{2**62 + 1}"))
