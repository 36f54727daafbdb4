"""Exports files/recording.nwb.gz to files/recording.nwb.zarr.zip.

hdmf-zarr 0.13 needs zarr 2, and the other peers zarr 3, so this runs in an environment of its own:
python -m venv .venv/hdmf && .venv/hdmf/bin/pip install hdmf-zarr==0.13.0
.venv/hdmf/bin/python test/oracle/nwb_on_zarr.py
"""

import gzip
import tempfile
from pathlib import Path

from archives import FILES, pack_folder
from hdmf_zarr import NWBZarrIO, ZarrIO
from pynwb import NWBHDF5IO

with tempfile.TemporaryDirectory() as folder:
    source, target = Path(folder) / "recording.nwb", Path(folder) / "recording.nwb.zarr"
    source.write_bytes(gzip.decompress((FILES / "recording.nwb.gz").read_bytes()))
    with NWBHDF5IO(source) as old, NWBZarrIO(str(target), mode="w") as new:
        # The subclass always stores the schema, which would be most of the file.
        ZarrIO.export(new, old, write_args={"link_data": False}, cache_spec=False)
    pack_folder(FILES / "recording.nwb.zarr.zip", target)
