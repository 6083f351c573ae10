"""NERSC and ILDG files, written and read from their specifications with numpy alone, for ArchiveTests.

    archives.py write        makes the files in the working directory, and prints the plaquette
    archives.py read FILE    checks the file, and prints how far its links are from those that were written
"""
import re
import struct
import sys
import zlib

import h5py
import numpy as np

NX, NY, NZ, NT = 2, 3, 5, 4
MAGIC = 0x456789AB


def links():
    """[t, z, y, x, direction x y z t, row, column]"""
    rng = np.random.default_rng(7)
    shape = (NT, NZ, NY, NX, 4, 3, 3)
    left, _, right = np.linalg.svd(np.eye(3) + 0.3 * (rng.normal(size=shape) + 1j * rng.normal(size=shape)))
    u = left @ right
    return u / (np.linalg.det(u) ** (1 / 3))[..., None, None]


def in_our_layout(u):
    """[9 link + 3 row + column, t, x, y, z], with the links t, x, y, z"""
    return u[:, :, :, :, [3, 0, 1, 2]].transpose(4, 5, 6, 0, 3, 2, 1).reshape(36, NT, NX, NY, NZ)


def plaquette(u):
    def path(mu, nu):
        return u[..., mu, :, :] @ np.roll(u[..., nu, :, :], -1, axis=3 - mu)

    return np.mean([(path(mu, nu) * path(nu, mu).conj()).real.sum(axis=(-1, -2)) / 3 for mu in range(4) for nu in range(mu)])


def link_trace(u):
    return np.trace(u, axis1=-2, axis2=-1).real.mean() / 3


def word_sum(data, order):
    return int(np.frombuffer(data, order + "u4").sum(dtype=np.uint64)) % 2**32


def scidac_sums(data):
    size, sums = len(data) // (NX * NY * NZ * NT), [0, 0]
    for site in range(NX * NY * NZ * NT):
        crc = zlib.crc32(data[site * size:(site + 1) * size])
        for i, turn in enumerate((site % 29, site % 31)):
            sums[i] ^= (crc << turn | crc >> (32 - turn)) % 2**32
    return sums


def write_nersc(name, u, dtype, floating_point, rows):
    data = u[..., :rows, :].astype(dtype).tobytes()
    header = (
        f"BEGIN_HEADER\nHDR_VERSION = 1.0\nDATATYPE = 4D_SU3_GAUGE{'_3x3' if rows == 3 else ''}\n"
        f"DIMENSION_1 = {NX}\nDIMENSION_2 = {NY}\nDIMENSION_3 = {NZ}\nDIMENSION_4 = {NT}\n"
        f"LINK_TRACE = {link_trace(u):.6f}\nPLAQUETTE  = {plaquette(u):.6f}\nCHECKSUM = {word_sum(data, dtype[0]):10x}\n"
        f"FLOATING_POINT = {floating_point}\nEND_HEADER\n")
    open(name, "wb").write(header.encode() + data)


def write_ildg(name, u, bits):
    data = u.astype(f">c{bits // 4}").tobytes()
    records = [
        ("xlf-info", f" plaquette = {plaquette(u):.6f}\n".encode()),
        ("ildg-format", (
            '<?xml version="1.0" encoding="UTF-8"?>\n<ildgFormat xmlns="http://www.lqcd.org/ildg"><version> 1.0 </version>'
            f"<field> su3gauge </field><precision> {bits} </precision>"
            f"<lx> {NX} </lx><ly> {NY} </ly><lz> {NZ} </lz><lt> {NT} </lt></ildgFormat>\0").encode()),
        ("ildg-binary-data", data),
        ("scidac-checksum", "<scidacChecksum><suma>{:x}</suma><sumb>{:x}</sumb></scidacChecksum>".format(*scidac_sums(data)).encode()),
    ]
    with open(name, "wb") as file:
        for kind, body in records:
            file.write(struct.pack(">IHHQ128s", MAGIC, 1, 0xC000, len(body), kind.encode()) + body + bytes(-len(body) % 8))


def read_nersc(raw):
    text, data = raw.split(b"END_HEADER\n", 1)
    header = dict(line.split(" = ") for line in text.decode().splitlines()[1:])
    assert [int(header[f"DIMENSION_{n}"]) for n in (1, 2, 3, 4)] == [NX, NY, NZ, NT]
    assert int(header["CHECKSUM"], 16) == word_sum(data, ">")
    assert abs(float(header["PLAQUETTE"]) - plaquette(links())) < 1e-6
    assert abs(float(header["LINK_TRACE"]) - link_trace(links())) < 1e-6
    rows = {"4D_SU3_GAUGE": 2, "4D_SU3_GAUGE_3x3": 3}[header["DATATYPE"]]
    u = np.frombuffer(data, {"IEEE32BIG": ">c8", "IEEE64BIG": ">c16"}[header["FLOATING_POINT"]])
    return u.reshape(NT, NZ, NY, NX, 4, rows, 3) - links()[..., :rows, :]


def read_ildg(raw):
    records, has_ended = {}, True
    while raw:
        magic, version, flags, length, kind = struct.unpack(">IHHQ128s", raw[:144])
        assert (magic, version, bool(flags & 0x8000)) == (MAGIC, 1, has_ended)
        records[kind.rstrip(b"\0").decode()], has_ended = raw[144:144 + length], bool(flags & 0x4000)
        raw = raw[144 + length + -length % 8:]

    def tag(record, name):
        return re.search(f"<{name}>(.*)</{name}>", records[record].decode())[1]

    data = records["ildg-binary-data"]
    assert has_ended and "ildg-data-lfn" in records
    assert [tag("ildg-format", name) for name in ("field", "lx", "ly", "lz", "lt")] == ["su3gauge", *map(str, (NX, NY, NZ, NT))]
    assert [int(tag("scidac-checksum", name), 16) for name in ("suma", "sumb")] == scidac_sums(data)
    assert abs(float(tag("scidac-record-xml", "plaq")) - plaquette(links())) < 1e-6
    return np.frombuffer(data, f">c{int(tag('ildg-format', 'precision')) // 4}") - links().ravel()


def difference(name):
    if name.endswith(".h5"):
        return h5py.File(name)["x"][()] - in_our_layout(links())
    return (read_nersc if name.endswith(".nersc") else read_ildg)(open(name, "rb").read())


def write():
    u = links()
    write_nersc("double", u, ">c16", "IEEE64BIG", rows=3)
    write_nersc("little", u, "<c16", "IEEE64LITTLE", rows=2)
    write_nersc("single", u, ">c8", "IEEE32", rows=2)
    write_nersc("single-little", u, "<c8", "IEEE32", rows=3)
    write_ildg("ildg-double", u, 64)
    write_ildg("ildg-single", u, 32)
    with h5py.File("plain-single", "w") as file:
        file.create_dataset("x", data=in_our_layout(u).astype("c8"), compression="gzip")
        file["notes"], file.attrs["is_hot"] = [1, 2, 3], True
    h5py.File("not-unitary", "w")["x"] = 1.01 * in_our_layout(u)
    h5py.File("no-x", "w")["links"] = in_our_layout(u)
    h5py.File("scalar", "w")["x"] = np.arange(24.0).reshape(2, 4, 3) / 50
    h5py.File("not-finite", "w")["x"] = np.full((2, 4, 3), np.nan)
    print(plaquette(u))


if sys.argv[1] == "write":
    write()
else:
    print(*(np.abs(difference(name)).max() for name in sys.argv[2:]))
