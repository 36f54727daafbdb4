"""notebook.py DENO: runs cells in Deno's Jupyter kernel, in a folder where the package is installed."""

import sys
from xml.etree import ElementTree

from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import KernelManager


class Deno(KernelManager):
    kernel_spec = KernelSpec(argv=[sys.argv[1], "jupyter", "--kernel", "--conn", "{connection_file}"], language="ts")


def shown(code: str) -> dict[str, str]:
    messages = []
    reply = client.execute_interactive(code, output_hook=messages.append, timeout=120)
    assert reply["content"]["status"] == "ok", reply["content"]
    return next((m["content"]["data"] for m in messages if m["msg_type"] == "execute_result"), {})


def cells(code: str) -> list[list[str | None]]:
    table = ElementTree.fromstring(shown(code)["text/html"])
    return [[cell.text for cell in row] for row in table.iter("tr")]


manager = Deno()
manager.start_kernel()
client = manager.client()
try:
    client.wait_for_ready(timeout=60)
    shown('import * as T from "tetrode"; import { plotRaster } from "tetrode/plot";')
    assert "native" in shown("T.backend().name")["text/plain"]
    assert cells("new T.Tsd([0, 1], [5, 6])")[1:] == [["0", "5"], ["1", "6"]]
    group = 'new T.TsGroup([[0, 1, 2]], { metadata: { area: ["<b>CA1"] } })'
    assert cells(group) == [["key", "rate", "area"], ["0", "1.5", "<b>CA1"]]
    figure = ElementTree.fromstring(shown(f"plotRaster({group})")["image/svg+xml"])
    assert figure.tag == "{http://www.w3.org/2000/svg}svg"
finally:
    manager.shutdown_kernel(now=True)
print("Series and groups show as tables, and figures as pictures.")
