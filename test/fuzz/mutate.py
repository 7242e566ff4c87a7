"""Damages a document in the ways that find faults in parsers."""

import re
from pathlib import Path

_TOKEN = re.compile(rb'''<[^<>\s]*>|"[^"\n]*"|[?$]?[\w:]+|\s+|.''', re.DOTALL)

_TROUBLE = [
    *(bytes([byte]) for byte in b"\0\t\r\n \"#%&'()*+,-./:;<=>?@[\\]^_{|}\x7f\x80\xc3\xff"),
    b"\xed\xa0\x80", b"\xf4\x90\x80\x80", b"\xc0\xaf", b"\xef\xbb\xbf", b"\xef\xbf\xbf",
    "é".encode(), "𝄞".encode(), b"\\u", b"\\u0000", b"\\uD800", b"\\U0010FFFF", b"\\UFFFFFFFF",
    b'"""', b"'''", b'""', b"<>", b"^^", b"_:", b"/../", b"]]>", b"<!--", b"&#0;", b"&#x10FFFF;",
    b"0", b"-0", b"1e999", b"1e-999", b"2147483647", b"-2147483648", b"9223372036854775807",
    b"-9223372036854775808", b"576460752303423488", b"9" * 40, b"0." + b"0" * 40 + b"1",
]


def read_seeds(kind):
    """The documents in seeds/, where a line of dashes separates them."""
    text = (Path(__file__).with_name("seeds") / f"{kind}.txt").read_bytes()
    return text.rstrip(b"\n").split(b"\n----\n")


def _mutate_once(random, data, seeds):
    # Whole tokens keep more documents valid, and so reach further; bytes break the tokens.
    def split(text):
        return _TOKEN.findall(text) if by_token else [bytes([byte]) for byte in text]

    def span(pieces):
        start = random.randint(0, len(pieces))
        return start, start + random.choice([0, 1, 1, 1, 2, 3, 8])

    by_token = random.random() < 0.65
    pieces, donor = split(data), split(random.choice(seeds))
    start, end = span(pieces)
    roll = random.random()
    if roll < 0.35 and start < len(pieces):
        alike = [piece for piece in donor if piece[0] == pieces[start][0]]
        pieces[start] = random.choice(alike or donor)
    elif roll < 0.55:
        pieces[start:end] = donor[slice(*span(donor))]
    elif roll < 0.75:
        pieces[start:start + random.randint(0, 1)] = [random.choice(_TROUBLE)]
    elif roll < 0.85:
        del pieces[start:end]
    elif roll < 0.95:
        pieces[start:end] *= random.choice([2, 2, 3, 40, 1500])
    else:
        del pieces[start:]
    return b"".join(pieces)


def mutate(random, seeds):
    data = random.choice(seeds)
    for _ in range(random.choice([1, 1, 1, 2, 3, 6])):
        data = _mutate_once(random, data[:20000], seeds)
    return data
